//! Loads procedural layers, gradients and falloffs.

use std::sync::Arc;

use glam::{Affine3A, DAffine3, DVec3, Vec3, Vec3A, Vec4, Vec4Swizzles};
use rightwave_model::Code;
use rightwave_parse::Text;
use rightwave_parse::object::MapKind;
use rightwave_parse::texture::{
    Animated, Axis, FalloffShape, GradientInput, GradientKey, Pattern, Procedural, TextureLayer,
};

use super::{Loader, Role};
use crate::extent::Bounds;
use crate::pattern::{self, Conditions, Fidelity};
use crate::texcoord::Projector;
use crate::texture::paint::{Drift, Falloff, PlacedProcedural, Property, Ramp, Reading};
use crate::texture::spots::Spots;
use crate::texture::stack::{Gradient, Input, Paint};

/// The share of a surface that a procedural is taken to cover if it is not evaluated.
const UNKNOWN_COVER: f32 = 0.5;
/// With more features than this across a shape, single-precision UVs cannot place them.
const MOST_FEATURES_ACROSS: f32 = 3e5;

impl Loader<'_> {
    /// Whether layers can be worked out across the shape, rather than standing as their averages.
    fn evaluates(&self) -> bool {
        self.settings.bake && self.part.can_be_evaluated()
    }

    fn report_averaged(&self, what: &str, name: &Text, reason: &str) {
        let reason = match () {
            () if !self.settings.bake => "baking is off",
            () if !self.evaluates() => "lines and points have no area to bake",
            () => reason,
        };
        let name = self.reporter.text(name);
        let message = format!("the {what} {name} stands as its average: {reason}");
        self.report(Code::TextureAveraged, message);
    }

    /// The paint of a layer that is no image. `None` if it paints nothing.
    pub(super) fn pattern(&self, layer: &TextureLayer, role: Role) -> Option<Paint> {
        let as_read = |color: Vec3| match role.reading {
            Reading::Color => color,
            Reading::Luma | Reading::Alpha => Vec3::splat(color.x),
        };

        match &layer.pattern {
            // Lines and points have no normals for a bump to tilt.
            _ if role.is_height && !self.part.can_be_evaluated() => None,
            // A layer whose function was never chosen paints nothing.
            Pattern::Procedural { name, .. } if name.is_empty() => None,
            Pattern::Procedural {
                value,
                function: Procedural::Value,
                ..
            } => Some(Paint::Uniform(as_read(Vec3::from(*value)).extend(1.0))),
            Pattern::Procedural {
                name,
                value,
                function,
                axis,
                ..
            } => {
                if pattern::moves(function) && self.timeline.is_animated() {
                    let message = "moving waves are fixed as they are at the first frame";
                    self.report(Code::SurfaceFrozen, message);
                }

                let value = as_read(Vec3::from(*value));
                let placed = self.evaluates().then(|| {
                    let (projector, drift) = self.drifting_projector(layer, *axis);
                    let conditions = Conditions {
                        axis: *axis,
                        size: projector.usable_size().as_vec3(),
                        frame: self.timeline.first_frame as f32,
                    };
                    let mut number = |stored| self.scalar(stored);
                    let (function, fidelity) =
                        pattern::resolve(*function, &conditions, &mut number)?;
                    Some(PlacedProcedural {
                        mean_cover: self.images.cache.get_or_make(
                            &function,
                            || function.mean(),
                            |_| 4,
                        ),
                        function,
                        fidelity,
                        frame: projector.in_sizes().as_affine3a(),
                        drift,
                        period: None,
                        value,
                        invert: layer.invert,
                        is_clamped: !role.is_height,
                    })
                });

                let Some(placed) = placed.flatten() else {
                    self.report_averaged("procedural", name, "its formula is not known");
                    return Some(Paint::Uniform(value.extend(UNKNOWN_COVER)));
                };
                Some(self.procedural(placed, name))
            }
            Pattern::Gradient { keys, .. } => {
                let ramp = Ramp::new(keys.iter().map(|key| {
                    let paint = Vec4::from(key.rgba);
                    let color = if layer.invert {
                        1.0 - paint.xyz()
                    } else {
                        paint.xyz()
                    };
                    GradientKey {
                        rgba: as_read(color).extend(paint.w).into(),
                        ..*key
                    }
                }))?;
                self.gradient(&layer.pattern, ramp, role)
            }
            Pattern::Image(_) => None,
        }
    }

    /// Where a procedural sits at the exported frame, and how its centre moves from there.
    fn drifting_projector(
        &self,
        layer: &TextureLayer,
        axis: Axis,
    ) -> (Projector, Option<Arc<Drift>>) {
        let envelopes = &self.file.object.envelopes;
        let Some(mut drift) = Drift::new(&layer.placement, envelopes, self.timeline) else {
            return (self.projector(layer, axis), None);
        };

        let mut steady = layer.clone();
        (steady.placement.center.envelope, steady.placement.velocity) = (0, [0.0; 3]);
        let projector = Projector {
            center: drift.center(self.timeline.start()),
            ..self.projector(&steady, axis)
        };
        drift.to_object = projector.space.matrix3.inverse();
        (projector, Some(Arc::new(drift)))
    }

    fn procedural(&self, placed: PlacedProcedural, name: &Text) -> Paint {
        let name = self.reporter.text(name);
        let corners = self.part.bounds().corners().into_iter();
        let places = corners.map(|corner| placed.frame.as_daffine3().transform_point3(corner));
        let features = Bounds::around(places).size().as_vec3a() * placed.function.grain().frequency;

        if !features.cmple(Vec3A::splat(MOST_FEATURES_ACROSS)).all() {
            let message =
                format!("the procedural {name} is far finer than a texel, and shows as its mean");
            self.report(Code::TextureApproximated, message);
            return Paint::Uniform(placed.mean());
        }
        if placed.fidelity == Fidelity::StandIn {
            let message = format!(
                "LightWave's formula for {name} is not published; a pattern of the same kind and scale stands in"
            );
            self.report(Code::TextureApproximated, message);
        }
        Paint::Procedural(Box::new(placed))
    }

    fn gradient(&self, stored: &Pattern, ramp: Ramp, role: Role) -> Option<Paint> {
        let Pattern::Gradient {
            input: name,
            parameter,
            item,
            range,
            ..
        } = stored
        else {
            return None;
        };
        let averaged = |reason: &str| {
            self.report_averaged("gradient on", name, reason);
            Some(Paint::Uniform(ramp.mean()))
        };
        if let Some(paint) = ramp.constant() {
            return Some(Paint::Uniform(paint));
        }
        if !self.settings.bake {
            return averaged("");
        }

        // The keys of an angle may be in degrees, or run from 0 to 1.
        let right_angle = if range[1] > 0.0 {
            range[1]
        } else {
            ramp.last_input()
        };
        let (input, ramp) = match parameter {
            GradientInput::IncidenceAngle => return Some(Paint::Uniform(ramp.at(right_angle))),
            GradientInput::PreviousLayer => (Input::Below, ramp),
            GradientInput::Bump if role.is_height => (Input::Below, ramp),
            GradientInput::Bump => {
                let bump =
                    self.heights(Vec3::ZERO, self.bump_layers, Reading::Luma, self.file.path);
                (Input::Bump(bump), ramp)
            }
            _ if !self.evaluates() => return averaged(""),
            _ => match self.property(*parameter, item) {
                Ok(angle @ (Property::Slope { .. } | Property::LightIncidence { .. })) => {
                    (Input::Property(angle), ramp.per(right_angle))
                }
                Ok(property) => (Input::Property(property), ramp),
                Err(reason) => return averaged(&reason),
            },
        };

        let mean = match &input {
            Input::Below => ramp.mean(),
            Input::Bump(bump) if !bump.is_textured() => {
                return Some(Paint::Uniform(ramp.at(bump.mean().x)));
            }
            Input::Bump(bump) => {
                let heights = bump.values(&self.part.samples());
                ramp.mean_over(&heights.iter().map(|height| height.x).collect::<Vec<_>>())
            }
            Input::Property(property) => match self.constant_value(property) {
                Some(value) => return Some(Paint::Uniform(ramp.at(value))),
                None => ramp.mean_over(&property.values(&self.part.samples())),
            },
        };
        Some(Paint::Gradient(Box::new(Gradient { ramp, input, mean })))
    }

    /// The property that a gradient follows, or why it cannot be had.
    fn property(&self, input: GradientInput, item: &Text) -> Result<Property, String> {
        let world = self.placement.world;
        let name = self.reporter.text(item);
        let distance = |axes: DVec3| {
            let origin = match (self.placement.item_world)(&name) {
                _ if item.is_none() => DVec3::ZERO,
                Some(other) => other.translation,
                None => return Err(format!("the item \"{name}\" is not there")),
            };
            let frame = DAffine3::from_scale(axes) * DAffine3::from_translation(-origin) * world;
            Ok(Property::Distance {
                frame: frame.as_affine3a(),
            })
        };

        let property = match input {
            GradientInput::WeightMap => return self.weight(item),
            GradientInput::DistanceToPivot => {
                let frame = Affine3A::from_translation(-self.pivot);
                return Ok(Property::Distance { frame });
            }
            GradientInput::Slope => Property::Slope {
                to_world: world.as_affine3a().matrix3.inverse().transpose(),
            },
            GradientInput::DistanceToObject => distance(DVec3::ONE)?,
            GradientInput::XDistanceToObject => distance(DVec3::X)?,
            GradientInput::YDistanceToObject => distance(DVec3::Y)?,
            GradientInput::ZDistanceToObject => distance(DVec3::Z)?,
            GradientInput::LightIncidence => {
                let light = (self.placement.item_world)(&name);
                let light = light.ok_or_else(|| format!("the light \"{name}\" is not there"))?;
                let is_distant = (self.placement.is_distant_light)(&name);
                let toward = if is_distant {
                    -light.z_axis
                } else {
                    light.translation
                };
                Property::LightIncidence {
                    to_world: world.as_affine3a(),
                    light: toward.as_vec3a(),
                    is_distant,
                }
            }
            GradientInput::DistanceToCamera | GradientInput::SurfaceThickness => {
                return Err("it depends on the view".into());
            }
            _ => return Err("its input is not known".into()),
        };

        if self.timeline.is_animated() {
            let message =
                "a gradient that follows the world is fixed to its object, as at the first frame";
            self.report(Code::TextureApproximated, message);
        }
        Ok(property)
    }

    fn weight(&self, name: &Text) -> Result<Property, String> {
        let mut maps = self.file.object.layers.iter().flat_map(|layer| &layer.maps);
        if !name.is_none() && !maps.any(|map| map.kind == MapKind::Weight && map.name == *name) {
            let name = self.reporter.text(name);
            let message = format!("the weight map \"{name}\" does not exist; its gradient reads 0");
            self.report(Code::VertexMapMissing, message);
        }
        Ok(Property::Weight(name.clone()))
    }

    /// The one value of a property that is the same all over the shape.
    fn constant_value(&self, property: &Property) -> Option<f32> {
        // The corners alone would miss a distance that dips between them.
        let mut spots: Spots = self.part.samples();
        let mut values = property.values(&spots).into_iter();
        let first = values.next()?;
        let is_same = |value: f32| (value - first).abs() <= 1e-4 * first.abs().max(1e-2);
        if !values.all(is_same) {
            return None;
        }

        spots.clear();
        for &triangle in spots.patch.triangles {
            Vec3A::AXES
                .into_iter()
                .for_each(|corner| spots.push(triangle, corner));
        }
        property
            .values(&spots)
            .into_iter()
            .all(is_same)
            .then_some(first)
    }

    /// The falloff of a layer, if it has one that can be worked out.
    pub(super) fn falloff(&self, layer: &TextureLayer) -> Option<Falloff> {
        let placement = &layer.placement;
        let rates = self.vector(Animated {
            value: placement.falloff,
            envelope: placement.falloff_envelope,
        });
        let rates = rates
            * match placement.falloff_shape {
                FalloffShape::Cubic | FalloffShape::Spherical => Vec3::ONE,
                FalloffShape::Linear(axis) => Vec3::AXES[axis as usize],
            };
        if rates == Vec3::ZERO {
            return None;
        }
        if !self.evaluates() {
            let message =
                "a texture's falloff is left out, so it shows at full strength everywhere";
            self.report(Code::TextureApproximated, message);
            return None;
        }

        let in_metres = self.projector(layer, Default::default()).in_metres();
        let mut falloff = Falloff {
            frame: (DAffine3::from_scale(rates.as_dvec3()) * in_metres).as_affine3a(),
            is_spherical: placement.falloff_shape == FalloffShape::Spherical,
            mean: 0.0,
        };
        let places = self.part.samples().positions;
        let sum: f32 = places.iter().map(|&place| falloff.strength(place)).sum();
        falloff.mean = sum / places.len().max(1) as f32;
        Some(falloff)
    }
}
