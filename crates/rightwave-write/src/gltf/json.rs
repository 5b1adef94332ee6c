//! The JSON of a glTF file, under the specification's names. Only what is written is here.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

/// Declares structs whose fields are written in camel case. An `#[optional]` field is left out
/// when it is empty, and `as` gives a field another name.
macro_rules! objects {
    ($($name:ident $(<$life:lifetime>)? {
        $($(#[$optional:ident])? $field:ident $(as $key:literal)?: $type:ty,)+
    })+) => {$(
        #[derive(Clone, Debug, Default, PartialEq, Serialize)]
        #[serde(rename_all = "camelCase")]
        pub struct $name $(<$life>)? {$(
            $(#[serde(skip_serializing_if = "is_empty")] #[doc = stringify!($optional)])?
            $(#[serde(rename = $key)])?
            pub $field: $type,
        )+}
    )+};
}

fn is_empty<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// The `extensions` of the document or of a node, where lights are the only extension.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Punctual<T> {
    #[serde(rename = "KHR_lights_punctual")]
    pub punctual: T,
}

objects! {
    Root<'a> {
        asset: Asset,
        #[optional] extensions_used: BTreeSet<&'static str>,
        #[optional] extensions: Option<Punctual<Lights<'a>>>,
        scene: usize,
        scenes: [Scene<'a>; 1],
        #[optional] nodes: Vec<Node<'a>>,
        #[optional] cameras: Vec<Camera<'a>>,
        #[optional] meshes: Vec<Mesh<'a>>,
        #[optional] skins: Vec<Skin<'a>>,
        #[optional] materials: Vec<Material>,
        #[optional] textures: Vec<Texture>,
        #[optional] samplers: Vec<Sampler>,
        #[optional] images: Vec<Image<'a>>,
        #[optional] animations: Vec<Animation<'a>>,
        #[optional] accessors: Vec<Accessor>,
        #[optional] buffer_views: Vec<BufferView>,
        #[optional] buffers: Vec<Buffer>,
    }
    Asset { version: &'static str, generator: &'static str, }

    Scene<'a> {
        name: &'a str,
        #[optional] nodes: Vec<usize>,
        #[optional] extras: Option<SceneExtras>,
    }
    SceneExtras {
        light_space: &'static str,
        ambient_light: [f32; 3],
        backdrop: Backdrop,
        #[optional] fog: Option<Fog>,
        #[optional] render: Option<Render>,
    }
    Render {
        frame_rate: f64,
        first_frame: f64,
        last_frame: f64,
        width: u32,
        height: u32,
        pixel_aspect: f64,
    }
    Backdrop {
        #[optional] color: Option<[f32; 3]>,
        #[optional] gradient: Option<Gradient>,
        #[optional] texture: Option<TextureRef>,
    }
    Gradient {
        up: [f32; 3],
        zenith_color: [f32; 3],
        sky_color: [f32; 3],
        ground_color: [f32; 3],
        nadir_color: [f32; 3],
        sky_squeeze: f32,
        ground_squeeze: f32,
    }
    Fog {
        min_distance: f32,
        max_distance: f32,
        min_amount: f32,
        max_amount: f32,
        exponent: u8,
        #[optional] color: Option<[f32; 3]>,
    }

    Node<'a> {
        name: &'a str,
        #[optional] children: Vec<usize>,
        #[optional] translation: Option<[f32; 3]>,
        #[optional] rotation: Option<[f32; 4]>,
        #[optional] scale: Option<[f32; 3]>,
        #[optional] mesh: Option<usize>,
        #[optional] skin: Option<usize>,
        #[optional] weights: &'a [f32],
        #[optional] camera: Option<usize>,
        #[optional] extensions: Option<Punctual<LightRef>>,
        #[optional] extras: NodeExtras<'a>,
    }
    NodeExtras<'a> { #[optional] tags: &'a [String], #[optional] fog_immunity: f32, }
    Skin<'a> {
        name: &'a str,
        skeleton: usize,
        joints: Vec<usize>,
        inverse_bind_matrices: usize,
    }

    Camera<'a> { name: &'a str, kind as "type": &'static str, perspective: Perspective, }
    Perspective { yfov: f32, aspect_ratio: f32, znear: f32, zfar: f32, }
    LightRef { light: usize, }
    Lights<'a> { lights: Vec<Light<'a>>, }
    Light<'a> {
        name: &'a str,
        kind as "type": &'static str,
        color: [f32; 3],
        intensity: f32,
        #[optional] range: Option<f32>,
        #[optional] spot: Option<Spot>,
        extras: LightExtras,
    }
    LightExtras {
        #[optional] fill: bool,
        #[optional] intensity: Option<f32>,
        #[optional] unit: Option<f32>,
        #[optional] falloff: &'static str,
        #[optional] range: Option<f32>,
        #[optional] no_diffuse: bool,
        #[optional] no_specular: bool,
        #[optional] shadows: bool,
    }
    Spot { inner_cone_angle: f32, outer_cone_angle: f32, }

    Mesh<'a> {
        name: &'a str,
        primitives: Vec<Primitive<'a>>,
        #[optional] extras: MeshExtras<'a>,
    }
    MeshExtras<'a> { target_names: &'a [String], }
    Primitive<'a> {
        attributes: BTreeMap<String, usize>,
        indices: usize,
        material: usize,
        mode: u32,
        #[optional] targets: Vec<Target>,
        #[optional] extras: PrimitiveExtras<'a>,
    }
    Target {
        position as "POSITION": usize,
        #[optional] normal as "NORMAL": Option<usize>,
    }
    PrimitiveExtras<'a> {
        #[optional] uv_names: Vec<&'a str>,
        #[optional] color_names: Vec<&'a str>,
        #[optional] parts: Vec<Part<'a>>,
    }
    Part<'a> {
        name: &'a str,
        first: usize,
        count: usize,
    }

    Material {
        name: String,
        pbr_metallic_roughness: Pbr,
        #[optional] normal_texture: Option<TextureRef>,
        #[optional] emissive_factor: [f32; 3],
        #[optional] emissive_texture: Option<TextureRef>,
        #[optional] alpha_mode: Option<&'static str>,
        #[optional] double_sided: bool,
        #[optional] extensions: BTreeMap<&'static str, Box<MaterialExtension>>,
        #[optional] extras: MaterialExtras,
    }
    MaterialExtras {
        #[optional] additive: f32,
        #[optional] reflection_map: Option<String>,
    }
    Pbr {
        base_color_factor: [f32; 4],
        #[optional] base_color_texture: Option<TextureRef>,
        metallic_factor: f32,
        roughness_factor: f32,
        #[optional] metallic_roughness_texture: Option<TextureRef>,
    }
    MaterialExtension {
        #[optional] specular_factor: Option<f32>,
        #[optional] specular_texture: Option<TextureRef>,
        #[optional] specular_color_factor: Option<[f32; 3]>,
        #[optional] ior: Option<f32>,
        #[optional] transmission_factor: Option<f32>,
        #[optional] transmission_texture: Option<TextureRef>,
        #[optional] thickness_factor: Option<f32>,
        #[optional] attenuation_color: Option<[f32; 3]>,
        #[optional] attenuation_distance: Option<f32>,
        #[optional] diffuse_transmission_factor: Option<f32>,
        #[optional] diffuse_transmission_color_factor: Option<[f32; 3]>,
        #[optional] diffuse_transmission_color_texture: Option<TextureRef>,
        #[optional] sheen_color_factor: Option<[f32; 3]>,
        #[optional] sheen_roughness_factor: Option<f32>,
        #[optional] clearcoat_factor: Option<f32>,
        #[optional] clearcoat_texture: Option<TextureRef>,
        #[optional] clearcoat_roughness_factor: Option<f32>,
        #[optional] clearcoat_roughness_texture: Option<TextureRef>,
        #[optional] emissive_strength: Option<f32>,
    }
    TextureRef {
        index: usize,
        #[optional] tex_coord: usize,
        #[optional] scale: Option<f32>,
        #[optional] extensions: BTreeMap<&'static str, TextureTransform>,
    }
    TextureTransform { offset: [f32; 2], rotation: f32, scale: [f32; 2], }
    Texture { source: usize, sampler: usize, }
    Sampler { mag_filter: u32, min_filter: u32, wrap_s: u32, wrap_t: u32, }
    Image<'a> {
        name: &'a str,
        #[optional] uri: Option<String>,
        #[optional] mime_type: Option<&'static str>,
        #[optional] buffer_view: Option<usize>,
    }

    Animation<'a> {
        name: &'a str,
        channels: Vec<Channel>,
        samplers: Vec<AnimationSampler>,
    }
    Channel { sampler: usize, target: ChannelTarget, }
    ChannelTarget {
        #[optional] node: Option<usize>,
        path: &'static str,
        #[optional] extensions: BTreeMap<&'static str, Pointer>,
    }
    Pointer { pointer: String, }
    AnimationSampler { input: usize, output: usize, interpolation: &'static str, }

    Accessor {
        #[optional] buffer_view: Option<usize>,
        component_type: u32,
        count: usize,
        kind as "type": &'static str,
        #[optional] min: Vec<f32>,
        #[optional] max: Vec<f32>,
        #[optional] sparse: Option<Box<Sparse>>,
    }
    Sparse { count: usize, indices: SparseIndices, values: SparseValues, }
    SparseIndices { buffer_view: usize, component_type: u32, }
    SparseValues { buffer_view: usize, }
    BufferView {
        buffer: usize,
        byte_offset: usize,
        byte_length: usize,
        #[optional] target: Option<u32>,
    }
    Buffer { byte_length: usize, #[optional] uri: Option<String>, }
}
