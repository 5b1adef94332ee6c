//! The one clip.

use rightwave_model::{Interpolation, Target};

use super::buffer::Data;
use super::{Builder, LIGHTS, json};

const POINTER: &str = "KHR_animation_pointer";

impl Builder<'_> {
    pub(super) fn add_animation(&mut self) {
        let mut animation = json::Animation { name: &self.scene.name, ..json::Animation::default() };
        for track in &self.scene.tracks {
            let (target, width) = target(track.target);
            self.root.extensions_used.extend(target.extensions.keys());
            let input = self.buffer.accessor(Data::Floats(track.times.as_slice().into()), 1, None);
            self.buffer.set_bounds(input, &[[0.0], [track.times[track.times.len() - 1]]], false);
            let output = self.buffer.accessor(Data::Floats(track.values.as_slice().into()), width, None);
            let interpolation = match track.interpolation {
                Interpolation::Linear => "LINEAR",
                Interpolation::Step => "STEP",
            };
            animation.channels.push(json::Channel { sampler: animation.samplers.len(), target });
            animation.samplers.push(json::AnimationSampler { input, output, interpolation });
        }
        self.root.animations.extend((!animation.channels.is_empty()).then_some(animation));
    }
}

/// A channel's target, and the components in each element of its output.
fn target(target: Target) -> (json::ChannelTarget, usize) {
    let of_node =
        |node, path| json::ChannelTarget { node: Some(super::index(node)), path, extensions: Default::default() };
    let at = |pointer| json::ChannelTarget {
        node: None,
        path: "pointer",
        extensions: [(POINTER, json::Pointer { pointer })].into(),
    };
    match target {
        Target::Translation(node) => (of_node(node, "translation"), 3),
        Target::Rotation(node) => (of_node(node, "rotation"), 4),
        Target::Scale(node) => (of_node(node, "scale"), 3),
        Target::Weights(node) => (of_node(node, "weights"), 1),
        Target::BaseColor(id) => (at(format!("/materials/{}/pbrMetallicRoughness/baseColorFactor", id.index())), 4),
        Target::FieldOfView(id) => (at(format!("/cameras/{}/perspective/yfov", id.index())), 1),
        Target::LightColor(id) => (at(format!("/extensions/{LIGHTS}/lights/{}/color", id.index())), 3),
        Target::LightIntensity(id) => (at(format!("/extensions/{LIGHTS}/lights/{}/intensity", id.index())), 1),
    }
}
