//! The items of a scene.

use crate::envelope::Envelope;
use crate::text::Text;
use crate::texture::TextureLayer;

/// An item's label: written in the file from version 4, and given by its order before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ItemId(pub u32);

/// What drives a channel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Controller {
    /// Its envelope.
    #[default]
    Keys,
    /// Aiming at the target.
    Target,
    /// Aiming along the item's velocity.
    Velocity,
    /// Inverse kinematics.
    Ik,
    /// Aiming along the item's path, even while it rests.
    Path,
    /// A later kind, by its number.
    Other(i64),
}

/// An item's part in inverse kinematics.
#[derive(Clone, Debug, Default)]
pub struct Ik {
    /// What the item's pivot reaches for.
    pub goal: Option<ItemId>,
    /// Whether the goal is solved at every frame, not only while posing.
    pub full_time: bool,
    /// Whether chains from below stop here.
    pub anchor: bool,
    /// The goal's weight against others; 1 if absent.
    pub strength: Option<f64>,
    /// Whether the item takes its goal's rotation.
    pub match_orientation: bool,
    /// The least and greatest heading, pitch and bank.
    pub limits: [Option<[f64; 2]>; 3],
    /// How much heading, pitch and bank resist; 1 if absent.
    pub stiffness: [Option<f64>; 3],
    /// 0 is all IK, 1 all keys.
    pub blend: Envelope,
}

/// The `LW_Follower` plug-in.
#[derive(Clone, Debug)]
pub struct Follower {
    /// The item that is followed.
    pub leader: ItemId,
    /// Seconds of delay.
    pub delay: f64,
    /// For each of the item's channels, how it follows, if it does.
    pub channels: [Option<FollowedChannel>; 9],
}

/// How one channel follows its leader.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FollowedChannel {
    /// The leader's channel that it takes its value from.
    pub source: usize,
    /// Multiplies that value.
    pub scale: f64,
    /// Is then added to it.
    pub offset: f64,
}

/// When an object's cages are subdivided, among the steps that move its points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum SubdivisionOrder {
    /// Before anything else.
    #[default]
    First,
    /// After morphs, and before bones.
    AfterMorphing,
    /// After bones, and before displacement.
    AfterBones,
    /// After displacement, and before the item's own motion.
    AfterDisplacement,
    /// After the item's motion, and before displacement in world coordinates.
    AfterMotion,
    /// After everything else.
    Last,
}

/// A vertex map that the Morph Mixer applies.
#[derive(Clone, Debug)]
pub struct Morph {
    /// The map's name.
    pub map: Text,
    /// How much of it.
    pub weight: Envelope,
}

/// A loaded object or a null.
#[derive(Clone, Debug, Default)]
pub struct ObjectItem {
    /// As stored; `None` for a null.
    pub path: Option<Text>,
    /// From 1; `None` loads the whole file.
    pub layer: Option<u32>,
    /// 0 is solid, 1 invisible.
    pub dissolve: Envelope,
    /// Whether the camera does not see it.
    pub unseen: bool,
    /// Shrinks each polygon about its own centre; 1 if it has no keys.
    pub polygon_size: Envelope,
    /// The render level of its cages.
    pub patch_level: Option<u32>,
    /// When its cages are subdivided.
    pub subdivision_order: SubdivisionOrder,
    /// Whether that is after bones have bent them.
    pub subdivides_after_bones: bool,
    /// The object whose shape it morphs to.
    pub morph_target: Option<ItemId>,
    /// How far.
    pub morph_amount: Envelope,
    /// Whether one amount runs through the whole chain of targets.
    pub morph_chain: bool,
    /// From the Morph Mixer.
    pub morphs: Vec<Morph>,
    /// The exponent by which its bones' influence falls with distance.
    pub bone_falloff: Option<f64>,
    /// Whether only the four strongest bones act on a point.
    pub faster_bones: bool,
    /// The object whose bones deform it.
    pub bones_from: Option<ItemId>,
    /// The layers that cut holes in it, from the bottom up.
    pub clip_map: Vec<TextureLayer>,
    /// The layers of the displacement map that moves its points, from the bottom up.
    pub displacement: Vec<TextureLayer>,
    /// How much of the scene's fog it is spared: 0 takes all of it, and 1 none.
    pub fog_immunity: f64,
    /// The lights that do not shine on it.
    pub excluded_lights: Vec<ItemId>,
    /// The path of the MDD file that moves its points.
    pub point_cache: Option<Text>,
    /// The names of other things that move its points.
    pub deformers: Vec<Text>,
}

/// A bone.
#[derive(Clone, Debug)]
pub struct Bone {
    /// The object it belongs to.
    pub object: ItemId,
    /// Whether it deforms.
    pub active: bool,
    /// Relative to the parent.
    pub rest_position: [f64; 3],
    /// Heading, pitch and bank, relative to the parent.
    pub rest_rotation: [f64; 3],
    /// Along its own +Z.
    pub length: f64,
    /// Scales its influence. If `strength_envelope` is there, this is its first key.
    pub strength: f64,
    /// The strength over time, if it changes.
    pub strength_envelope: Option<Envelope>,
    /// Whether the length scales the strength.
    pub scale_strength: bool,
    /// The weight map that scales its influence.
    pub weight_map: Option<Text>,
    /// Whether distance is ignored.
    pub map_only: bool,
    /// Whether a map-only weight is shared out with the other bones'.
    pub normalize: bool,
    /// Whether `range` applies.
    pub limited: bool,
    /// Inner and outer radius.
    pub range: [f64; 2],
    /// Whether it runs from its parent to itself.
    pub is_joint: bool,
    /// Whether it, or its parent for it, keeps volume at the joint.
    pub joint_compensation: bool,
    /// Whether it, or its parent for it, bulges as it bends.
    pub muscle_flexing: bool,
}

impl Bone {
    /// An inactive bone of `object` with LightWave's defaults.
    pub fn new(object: ItemId) -> Self {
        Self {
            object,
            active: false,
            rest_position: [0.0; 3],
            rest_rotation: [0.0; 3],
            length: 1.0,
            strength: 1.0,
            strength_envelope: None,
            scale_strength: false,
            weight_map: None,
            map_only: false,
            normalize: true,
            limited: false,
            range: [0.0; 2],
            is_joint: false,
            joint_compensation: false,
            muscle_flexing: false,
        }
    }
}

/// The kinds of light.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LightKind {
    /// Parallel rays along +Z.
    Distant,
    /// From a point.
    Point,
    /// A cone along +Z.
    Spot,
    /// From a line.
    Linear,
    /// From a rectangle.
    Area,
    /// A plug-in or photometric light.
    Other,
}

/// How a light fades with distance d, given its range r.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Falloff {
    /// It does not.
    None,
    /// 1 - d/r.
    Linear,
    /// r/d.
    Inverse,
    /// (r/d)^2.
    InverseSquare,
}

/// How a light casts shadows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shadows {
    /// It casts none.
    Off,
    /// By rays.
    Traced,
    /// By a shadow map.
    Mapped,
}

/// A light.
#[derive(Clone, Debug)]
pub struct Light {
    /// Its kind.
    pub kind: LightKind,
    /// The name of its plug-in, in version 5.
    pub handler: Text,
    /// Red, green and blue.
    pub color: [Envelope; 3],
    /// 1 is 100%. It includes the scene's global light intensity, and lux have been converted.
    pub intensity: Envelope,
    /// Whether it gives diffuse shading.
    pub affects_diffuse: bool,
    /// Whether it gives highlights.
    pub affects_specular: bool,
    /// Its shadows, which are off if the scene has switched their kind off.
    pub shadows: Shadows,
    /// How it fades.
    pub falloff: Falloff,
    /// See [`Falloff`].
    pub range: Envelope,
    /// From the axis to the rim.
    pub cone_angle: Envelope,
    /// The soft band inside the rim.
    pub edge_angle: Envelope,
}

impl Default for Light {
    fn default() -> Self {
        Self {
            kind: LightKind::Distant,
            handler: Text::default(),
            color: [1.0; 3].map(Envelope::constant),
            intensity: Envelope::constant(1.0),
            affects_diffuse: true,
            affects_specular: true,
            shadows: Shadows::Traced,
            falloff: Falloff::None,
            range: Envelope::constant(1.0),
            cone_angle: Envelope::constant(30f64.to_radians()),
            edge_angle: Envelope::constant(5f64.to_radians()),
        }
    }
}

/// A camera.
#[derive(Clone, Debug)]
pub struct Camera {
    /// The distance to an image plane of half-height 1.
    pub zoom: Envelope,
    /// Width and height in pixels; `None` for a preset, all of which are 4:3.
    pub frame_size: Option<[f64; 2]>,
    /// The preset, from -1 for super low to 3 for print.
    pub preset: i8,
    /// What both sides of the picture are multiplied by; positive.
    pub frame_scale: f64,
    /// A pixel's width over its height.
    pub pixel_aspect: f64,
    /// Whether the scene's global frame replaces the camera's.
    pub(super) uses_global_frame: bool,
    /// Whether the scene's global motion blur replaces the camera's.
    pub(super) uses_global_blur: bool,
    /// The name of its projection plug-in, from LightWave 9.
    pub handler: Text,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            zoom: Envelope::constant(3.2),
            frame_size: None,
            preset: 1,
            frame_scale: 1.0,
            pixel_aspect: 1.0,
            uses_global_frame: false,
            uses_global_blur: false,
            handler: Text::default(),
        }
    }
}

/// What an item is.
#[derive(Clone, Debug)]
pub enum ItemKind {
    /// A loaded object or a null.
    Object(Box<ObjectItem>),
    /// A bone.
    Bone(Box<Bone>),
    /// A light.
    Light(Box<Light>),
    /// A camera.
    Camera(Box<Camera>),
}

/// Anything with a place in the scene.
#[derive(Clone, Debug)]
pub struct Item {
    /// What other items refer to it by.
    pub id: ItemId,
    /// Empty for a loaded object, which goes by its file.
    pub name: Text,
    /// The line that opens it.
    pub line: usize,
    /// What it is.
    pub kind: ItemKind,
    /// May name an item that does not exist.
    pub parent: Option<ItemId>,
    /// X, Y, Z, heading, pitch, bank and three scales. One without keys is at rest.
    pub channels: [Envelope; 9],
    /// `None` leaves the layer's own.
    pub pivot: Option<[f64; 3]>,
    /// Heading, pitch and bank.
    pub pivot_rotation: [f64; 3],
    /// For heading, pitch and bank; `None` where the file is silent.
    pub controllers: [Option<Controller>; 3],
    /// What it aims at.
    pub target: Option<ItemId>,
    /// Seconds to look ahead when aligning to the path.
    pub look_ahead: f64,
    /// How often that may be repeated to find a direction.
    pub look_steps: u32,
    /// The distance that gives a reliable direction.
    pub look_distance: f64,
    /// Its part in inverse kinematics.
    pub ik: Ik,
    /// Its Follower plug-ins.
    pub followers: Vec<Follower>,
    /// The names of other plug-ins, expressions and controllers that move it.
    pub motion_modifiers: Vec<Text>,
    /// The names of plug-ins that add or replace geometry.
    pub generators: Vec<Text>,
    /// Rendering effects that are switched on, such as lens flare.
    pub effects: Vec<Text>,
    /// Whether it is switched off.
    pub inactive: bool,
    /// Its `//` comment lines.
    pub tags: Vec<Text>,
}

impl Item {
    /// An item at rest at the origin.
    pub fn new(id: ItemId, name: Text, kind: ItemKind) -> Self {
        Self {
            id,
            name,
            line: 0,
            kind,
            parent: None,
            channels: Default::default(),
            pivot: None,
            pivot_rotation: [0.0; 3],
            controllers: [None; 3],
            target: None,
            look_ahead: 0.033,
            look_steps: 10,
            look_distance: 0.001,
            ik: Ik::default(),
            followers: Vec::new(),
            motion_modifiers: Vec::new(),
            generators: Vec::new(),
            effects: Vec::new(),
            inactive: false,
            tags: Vec::new(),
        }
    }

    /// Its settings, if it is an object or a null.
    pub fn object(&self) -> Option<&ObjectItem> {
        if let ItemKind::Object(object) = &self.kind {
            Some(object)
        } else {
            None
        }
    }

    /// Its settings, if it is a bone.
    pub fn bone(&self) -> Option<&Bone> {
        if let ItemKind::Bone(bone) = &self.kind {
            Some(bone)
        } else {
            None
        }
    }
}
