//! A scene while it is being read, and the steps that complete it.
//!
//! Source: the LightWave SDK's `filefmts/lwsc.html` and `lwsc4.html` for how items are numbered.

use super::contents::Scene;
use super::item::{
    Bone, Controller, Item, ItemId, ItemKind, ObjectItem, Shadows, SubdivisionOrder,
};
use super::lines::Line;
use super::motion::Dialect;
use crate::envelope::Envelope;
use crate::error::{Log, Loss, Place, WarningKind};
use crate::text::Text;
use crate::texture::ClipRef;
use crate::texture::draft::LayerDraft;

const FIRST_OBJECT: u32 = 0x1000_0000;
const FIRST_LIGHT: u32 = 0x2000_0000;
const FIRST_CAMERA: u32 = 0x3000_0000;
const FIRST_BONE: u32 = 0x4000_0000;

/// The first version in which items carry their IDs.
const WRITTEN_IDS_VERSION: u32 = 4;
/// What LightWave 2018 multiplies the intensities of an older scene by, to turn them into lux.
#[allow(clippy::approx_constant, reason = "LightWave rounds it so")]
const LUX_PER_UNIT: f64 = 3.14;

/// The plain names of effects that more than one statement has a say in.
pub(super) mod effect {
    pub const LENS_FLARE: &str = "lens flare";
    pub const MOTION_BLUR: &str = "motion blur";
    pub const SHADOWS: &str = "shadow casting";
    pub const VOLUMETRIC_LIGHT: &str = "volumetric light";
}

/// What a texture of version 1 is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TextureUse {
    ClipMap,
    Displacement,
}

/// A texture of version 1, whose settings follow it as statements of their own.
pub(super) struct OpenTexture {
    /// The position of its object among the items.
    owner: usize,
    purpose: TextureUse,
    pub layer: LayerDraft,
}

/// The settings of the whole scene that change what its items' own settings come to.
#[derive(Default)]
pub(super) struct Globals {
    pub frame_size: Option<[f64; 2]>,
    pub frame_scale: Option<f64>,
    pub pixel_aspect: Option<f64>,
    pub motion_blur: bool,
    /// The envelope, and the line that gives it.
    pub light_intensity: Option<(Envelope, Place)>,
    pub uses_background_color: bool,
    pub has_traced_shadows: bool,
    pub shadow_maps_are_off: bool,
    /// Whether it was saved by LightWave 2018 or later, whose lights shine in lux.
    pub is_photometric: bool,
    /// The effects of items that a switch of the whole scene turns off.
    pub switched_off: Vec<&'static str>,
}

pub(super) struct Draft {
    pub scene: Scene,
    pub globals: Globals,
    /// The positions among the items of the latest object, light and camera.
    ///
    /// An object's statements go on after those of its bones, so it is not always the last item.
    pub object: Option<usize>,
    pub light: Option<usize>,
    pub camera: Option<usize>,
    pub texture: Option<OpenTexture>,
    /// Whether the latest object's modifier stack has listed its bones yet.
    pub stack_has_bones: bool,
    /// Decimal references count objects in file order, which written IDs need not follow.
    object_ids: Vec<ItemId>,
    light_count: u32,
    camera_count: u32,
    /// The number of bones of the latest object.
    bone_count: u32,
}

impl Draft {
    pub fn new(dialect: Dialect) -> Self {
        Self {
            scene: Scene {
                version: dialect.version,
                frame_rate: dialect.frame_rate,
                ambient_color: [1.0; 3].map(Envelope::constant),
                ..Scene::default()
            },
            globals: Globals::default(),
            object: None,
            light: None,
            camera: None,
            texture: None,
            stack_has_bones: false,
            object_ids: Vec::new(),
            light_count: 0,
            camera_count: 0,
            bone_count: 0,
        }
    }

    /// The settings of the latest object.
    pub fn object_mut(&mut self) -> Option<&mut ObjectItem> {
        match &mut self.scene.items[self.object?].kind {
            ItemKind::Object(object) => Some(object),
            _ => None,
        }
    }

    /// Opens an object. `line` holds its ID, if it has one, and then its path or its name.
    pub fn add_object(&mut self, mut line: Line, layer: Option<u32>, is_null: bool) {
        let id = self.id(&mut line, FIRST_OBJECT, self.object_ids.len() as u32);

        // Early releases load nulls by this name, with no file behind it.
        let (name, path) = if is_null || line.text == b"NullObject" {
            (line.rest(), None)
        } else {
            (Text::default(), Some(line.unquoted().rest()))
        };
        let object = ObjectItem {
            path,
            layer,
            ..ObjectItem::default()
        };

        self.object = Some(self.add(Item::new(id, name, ItemKind::Object(object.into())), line));
        self.object_ids.push(id);
        self.bone_count = 0;
        self.stack_has_bones = false;
    }

    pub fn add_bone(&mut self, mut line: Line) {
        let Some(owner) = self.object.map(|object| self.scene.items[object].id) else {
            return line.report(
                WarningKind::Malformed,
                "a bone belongs to no object, and is lost",
            );
        };

        let id = self.id(&mut line, bone_id(owner, self.bone_count).0, 0);
        let mut bone = Item::new(id, "Bone".into(), ItemKind::Bone(Bone::new(owner).into()));
        bone.parent = Some(owner);
        self.add(bone, line);
        self.bone_count += 1;
    }

    pub fn add_light(&mut self, mut line: Line) {
        let id = self.id(&mut line, FIRST_LIGHT, self.light_count);
        let light = Item::new(id, "Light".into(), ItemKind::Light(Box::default()));
        self.light = Some(self.add(light, line));
        self.light_count += 1;
    }

    pub fn add_camera(&mut self, mut line: Line) {
        let id = self.id(&mut line, FIRST_CAMERA, self.camera_count);
        let camera = Item::new(id, "Camera".into(), ItemKind::Camera(Box::default()));
        self.camera = Some(self.add(camera, line));
        self.camera_count += 1;
    }

    /// Opens the one camera of version 1, which no statement announces.
    pub fn imply_camera(&mut self, line: Line) {
        if self.camera.is_none() {
            self.add_camera(line);
        }
    }

    /// The ID at the front of `line`, or the one that the item's order gives it.
    fn id(&self, line: &mut Line, first: u32, count: u32) -> ItemId {
        let written = (self.scene.version >= WRITTEN_IDS_VERSION).then(|| line.hex_id());
        ItemId(written.flatten().unwrap_or(first.wrapping_add(count)))
    }

    fn add(&mut self, item: Item, line: Line) -> usize {
        self.scene.items.push(Item {
            line: line.number,
            ..item
        });
        self.scene.items.len() - 1
    }

    /// Starts a texture of version 1 on the latest object.
    pub fn open_texture(&mut self, purpose: TextureUse, name: Text) {
        self.close_texture();

        let mut layer = LayerDraft::from_classic_name(name);
        layer.value = [1.0; 3];
        self.texture = self.object.map(|owner| OpenTexture {
            owner,
            purpose,
            layer,
        });
    }

    pub fn close_texture(&mut self) {
        let Some(texture) = self.texture.take() else {
            return;
        };

        let layer = texture.layer.finish(&mut self.scene.envelopes);
        if let ItemKind::Object(object) = &mut self.scene.items[texture.owner].kind {
            match texture.purpose {
                TextureUse::ClipMap => object.clip_map.push(layer),
                TextureUse::Displacement => object.displacement.push(layer),
            }
        }
    }

    /// The image of version 1 that was named last, which the options of a sequence follow.
    pub fn latest_image(&mut self) -> &mut ClipRef {
        match &mut self.texture {
            Some(texture) => &mut texture.layer.image.clip,
            None => &mut self.scene.backdrop.image,
        }
    }

    pub fn finish(mut self, log: &Log) -> Scene {
        self.close_texture();

        let Self {
            mut scene,
            globals,
            object_ids,
            ..
        } = self;
        for item in &mut scene.items {
            resolve_references(item, &object_ids);
            apply_globals(item, &globals, log);
        }

        if !globals.uses_background_color {
            scene.backdrop.background_color = None;
        }
        let maps_shadows = |item: &Item| match &item.kind {
            ItemKind::Light(light) => light.shadows == Shadows::Mapped,
            _ => false,
        };
        if globals.has_traced_shadows || scene.items.iter().any(maps_shadows) {
            scene.effects.push(effect::SHADOWS.into());
        }
        scene
    }
}

/// Turns the numbers by which an item refers to others into IDs.
fn resolve_references(item: &mut Item, object_ids: &[ItemId]) {
    let by_position = |reference: &mut Option<ItemId>| {
        if let Some(ItemId(number @ 1..FIRST_OBJECT)) = *reference {
            *reference = object_ids.get(number as usize - 1).copied().or(*reference);
        }
    };

    // A bone's numbered parent is another bone of the same object.
    if let (ItemKind::Bone(bone), Some(ItemId(number @ 1..FIRST_OBJECT))) =
        (&item.kind, item.parent)
    {
        item.parent = Some(bone_id(bone.object, number - 1));
    }
    // A numbered target needs no controller lines.
    if matches!(item.target, Some(ItemId(..FIRST_OBJECT))) && item.controllers == [None; 3] {
        item.controllers[..2].fill(Some(Controller::Target));
    }

    by_position(&mut item.parent);
    by_position(&mut item.target);
    by_position(&mut item.ik.goal);
    if let ItemKind::Object(object) = &mut item.kind {
        by_position(&mut object.morph_target);
        by_position(&mut object.bones_from);
    }
}

fn apply_globals(item: &mut Item, globals: &Globals, log: &Log) {
    match &mut item.kind {
        ItemKind::Object(object) => {
            if !object.excluded_lights.is_empty() {
                item.effects.push("light exclusion".into());
            }
            object.subdivides_after_bones =
                object.subdivision_order >= SubdivisionOrder::AfterBones;
        }
        ItemKind::Bone(_) => {}
        ItemKind::Light(light) => {
            if !light.affects_specular {
                item.effects.push("a light without highlights".into());
            }
            if !light.affects_diffuse {
                item.effects.push("a light without diffuse shading".into());
            }

            light.shadows = match light.shadows {
                Shadows::Traced if !globals.has_traced_shadows => Shadows::Off,
                Shadows::Mapped if globals.shadow_maps_are_off => Shadows::Off,
                shadows => shadows,
            };

            if let Some((global, place)) = &globals.light_intensity {
                light.intensity = product(&light.intensity, global, *place, log);
            }
            if globals.is_photometric {
                light.intensity.scale_values(1.0 / LUX_PER_UNIT);
                // Every light of these releases may scatter, which shows only in a medium.
                item.effects.retain(|name| name != effect::VOLUMETRIC_LIGHT);
            }
        }
        ItemKind::Camera(camera) => {
            if camera.uses_global_frame {
                camera.frame_size = globals.frame_size;
                camera.frame_scale = globals.frame_scale.unwrap_or(1.0);
                camera.pixel_aspect = globals.pixel_aspect.unwrap_or(1.0);
            }
            if camera.uses_global_blur {
                item.effects.retain(|name| name != effect::MOTION_BLUR);
                item.effects
                    .extend(globals.motion_blur.then(|| effect::MOTION_BLUR.into()));
            }
        }
    }

    let is_off = |name: &Text| globals.switched_off.iter().any(|off| name == *off);
    item.effects.retain(|name| !is_off(name));
}

/// A light's own intensity times the global one. Only one of the two can keep its envelope.
fn product(own: &Envelope, global: &Envelope, place: Place, log: &Log) -> Envelope {
    if own.varies() && global.varies() {
        let cause = "the envelope of the global light intensity is fixed at its first key, \
                     for lights that have an envelope of their own";
        log.warn(WarningKind::Lost(Loss::Animation), place, cause);
    }

    let (kept, factor) = if global.varies() && !own.varies() {
        (global, own)
    } else {
        (own, global)
    };
    let mut product = kept.clone();
    product.scale_values(factor.first_value());
    product
}

fn bone_id(object: ItemId, bone: u32) -> ItemId {
    ItemId(FIRST_BONE | (bone & 0xFFF) << 16 | object.0 & 0xFFFF)
}
