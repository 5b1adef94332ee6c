//! The keywords and blocks that belong to a scene as a whole.
//!
//! Sources: the LightWave SDK's `filefmts/lwsc.html` and `include/lwcolorspace.h`, NewTek's 1995
//! scene format text, and real scenes from LightWave 3 to the releases that write version 8.

use super::block::Block;
use super::draft::{Draft, effect};
use super::environment::{ColorSpace, FogKind};
use super::plugin_classes;
use super::statement::Statement;
use super::table::LostKind::SceneEffect;
use super::table::Meaning::{NoEffect, OfScene, Saver};
use super::table::{Row, lost, lost_unless};
use super::texture;
use crate::texture::ClipRef;

/// The bit of `RayTraceEffects` that switches shadows on.
const TRACED_SHADOWS: i64 = 1;

pub(super) const TIME: &[Row] = &[
    Row(
        "FirstFrame",
        OfScene(|to, s| to.scene.render_range[0] = Some(s.number())),
    ),
    Row(
        "LastFrame",
        OfScene(|to, s| to.scene.render_range[1] = Some(s.number())),
    ),
    Row(
        "PreviewFirstFrame",
        OfScene(|to, s| to.scene.preview_range[0] = Some(s.number())),
    ),
    Row(
        "PreviewLastFrame",
        OfScene(|to, s| to.scene.preview_range[1] = Some(s.number())),
    ),
    // The rate is read ahead of all other statements, because keys depend on it.
    Row("FramesPerSecond", OfScene(|_, _| {})),
    // Which frames are rendered or shown. The whole range is converted.
    Row(
        "FrameStep PreviewFrameStep CurrentFrame RenderRange*",
        NoEffect,
    ),
];

pub(super) const LIGHTING: &[Row] = &[
    Row(
        "AmbientColor",
        OfScene(|to, s| to.scene.ambient_color = s.color()),
    ),
    Row(
        "AmbientIntensity AmbIntensity",
        OfScene(|to, s| to.scene.ambient_intensity = s.scalar()),
    ),
    Row(
        "GlobalLightIntensity",
        OfScene(|to, s| to.globals.light_intensity = Some((s.scalar(), s.line.place()))),
    ),
    Row(
        "RayTraceEffects",
        OfScene(|to, s| to.globals.has_traced_shadows = s.integer() & TRACED_SHADOWS != 0),
    ),
    Row(
        "EnableShadowMaps",
        OfScene(|to, s| to.globals.shadow_maps_are_off = !s.flag()),
    ),
    Row(
        "EnableLensFlares",
        OfScene(|to, s| switch(to, s, effect::LENS_FLARE)),
    ),
    Row(
        "EnableVolumetricLights EnableVolumetric",
        OfScene(|to, s| switch(to, s, effect::VOLUMETRIC_LIGHT)),
    ),
    Row("EnableRadiosity", lost(SceneEffect, "radiosity")),
    Row("EnableCaustics", lost(SceneEffect, "caustic light")),
    // These refine the effects above.
    Row(
        "Radiosity* BlurRadiosity CacheRadiosity SecondaryBounceRays IndirectBounces \
         DiffuseBounces Caustic* CacheCaustics GlobalFlareIntensity GlobalLensFlareIntensity \
         DoubleSidedAreaLights NoiseReduction ShadingNoiseReduction",
        NoEffect,
    ),
];

pub(super) const ENVIRONMENT: &[Row] = &[
    Row(
        "SolidBackdrop",
        OfScene(|to, s| to.scene.backdrop.is_solid = s.flag()),
    ),
    Row(
        "BackdropColor",
        OfScene(|to, s| to.scene.backdrop.color = s.color()),
    ),
    Row(
        "ZenithColor",
        OfScene(|to, s| to.scene.backdrop.zenith = s.color()),
    ),
    Row(
        "SkyColor",
        OfScene(|to, s| to.scene.backdrop.sky = s.color()),
    ),
    Row(
        "GroundColor",
        OfScene(|to, s| to.scene.backdrop.ground = s.color()),
    ),
    Row(
        "NadirColor",
        OfScene(|to, s| to.scene.backdrop.nadir = s.color()),
    ),
    Row(
        "SkySqueezeAmount",
        OfScene(|to, s| to.scene.backdrop.sky_squeeze = s.scalar()),
    ),
    Row(
        "GroundSqueezeAmount",
        OfScene(|to, s| to.scene.backdrop.ground_squeeze = s.scalar()),
    ),
    Row("BGImage", OfScene(background_image)),
    Row("ImageSequenceInfo", OfScene(sequence_options)),
    Row(
        "UseBackgroundColor",
        OfScene(|to, s| to.globals.uses_background_color = s.flag()),
    ),
    Row(
        "BackgroundColor",
        OfScene(|to, s| to.scene.backdrop.background_color = Some(s.color())),
    ),
    Row(
        "FogType",
        OfScene(|to, s| to.scene.fog.kind = s.choice(&FogKind::ALL).unwrap_or(FogKind::Nonlinear2)),
    ),
    Row(
        "FogMinDistance FogMinDist",
        OfScene(|to, s| to.scene.fog.min_distance = s.scalar()),
    ),
    Row(
        "FogMaxDistance FogMaxDist",
        OfScene(|to, s| to.scene.fog.max_distance = s.scalar()),
    ),
    Row(
        "FogMinAmount",
        OfScene(|to, s| to.scene.fog.min_amount = s.scalar()),
    ),
    Row(
        "FogMaxAmount",
        OfScene(|to, s| to.scene.fog.max_amount = s.scalar()),
    ),
    Row("FogColor", OfScene(|to, s| to.scene.fog.color = s.color())),
    Row(
        "BackdropFog",
        OfScene(|to, s| to.scene.fog.uses_backdrop = s.flag()),
    ),
    Row("FGImage", lost(SceneEffect, "the foreground image")),
    Row("GlowEffect", lost(SceneEffect, "glow")),
    Row(
        "Saturation",
        lost_unless(1.0, SceneEffect, "the picture's saturation"),
    ),
    // These refine the effects above. LightWave itself misspells the clip distance.
    Row(
        "FGAlphaImage FGDissolve FGFader* ForegroundKey LowClipColor HighClipColor GlowIntensity \
         GlowRadius VolumeClipDiscance VolumeClipDistance FirstBackgroundImageSyncFrame",
        NoEffect,
    ),
];

pub(super) const COLOR_SPACES: &[Row] = &[
    Row(
        "ColorSpaceViewer",
        OfScene(|to, s| to.scene.color_spaces.display = color_space(s)),
    ),
    Row(
        "ColorSpaceSurfaceColor",
        OfScene(|to, s| to.scene.color_spaces.surface_color = color_space(s)),
    ),
    Row(
        "ColorSpaceLightColor",
        OfScene(|to, s| to.scene.color_spaces.light_color = color_space(s)),
    ),
    Row(
        "ColorSpace8BitFiles",
        OfScene(|to, s| to.scene.color_spaces.eight_bit_files = color_space(s)),
    ),
    Row(
        "ColorSpaceOutput",
        OfScene(|to, s| to.scene.color_spaces.output = color_space(s)),
    ),
    // The spaces of other kinds of file, of alpha channels, and of the editor.
    Row("ColorSpace*", NoEffect),
];

pub(super) const RENDERING: &[Row] = &[
    Row("Plugin", OfScene(plugin_classes::read)),
    Row(
        "CurrentCamera",
        OfScene(|to, s| to.scene.current_camera = usize::try_from(s.integer()).unwrap_or(0)),
    ),
    Row(
        "GlobalFrameSize",
        OfScene(|to, s| to.globals.frame_size = Some(s.numbers())),
    ),
    Row(
        "GlobalMultiplier",
        OfScene(|to, s| to.globals.frame_scale = Some(s.number()).filter(|&by| by > 0.0)),
    ),
    Row(
        "GlobalPixelAspect",
        OfScene(|to, s| to.globals.pixel_aspect = Some(s.number())),
    ),
    Row(
        "GlobalMotionBlur",
        OfScene(|to, s| to.globals.motion_blur = s.flag()),
    ),
    Row(
        "GlobalLimitedRegion",
        lost(SceneEffect, "the limited region"),
    ),
    Row(
        "GlobalCameraMask GlobalMask",
        lost(SceneEffect, "the camera's mask"),
    ),
    // The global counterparts of a camera's other settings.
    Row(
        "GlobalFilmHeight GlobalApertureHeight GlobalFieldRendering \
         GlobalReverseFields GlobalMask* GlobalBlurLength GlobalMotionBlur* GlobalParticleBlur \
         GlobalShutter* GlobalRollingShutter GlobalRegionLimits GlobalResolution* GlobalOverscan*",
        NoEffect,
    ),
    // The quality and the method of rendering.
    Row(
        "RenderMode RenderLines RenderInstances RenderTileSize RenderAlgorithm RenderThreads \
         ExternalRenderer RayRecursionLimit TransparencyRecursionLimit ReflectionRecursionLimit \
         RefractionRecursionLimit RayTrace* RayPrecision RayCutoff ClipRayColors DepthBufferAA \
         ShadingSamples LightSamples ReflectionSamples RefractionSamples \
         SubsurfaceScatteringSamples DiffuseLimit ReflectionLimit RefractionLimit EnableDespike \
         DespikeTolerance EnableMipMapping GlobalMipmapMultiplier GlobalEdgeMultiplier \
         EdgeVerticalPoints NoiseFilter* PixelFilterForceMT UseZminMax ZMinimum ZMaximum \
         ZBufferMin ZBufferMax DynamicRange* LimitDynamicRange DitherIntensity AnimatedDither \
         PolygonIntersectionMode",
        NoEffect,
    ),
    // Where and how rendered pictures are saved.
    Row(
        "Save* OutputFilename* RGBImageFormat AlphaImageFormat AlphaMode FaderAlphaMode \
         AnimationType LockANIMPaletteFrame BeginANIMLoopFrame DataOverlay* MultiLayer* \
         BufferList EndAttribute EndPlugin PluginEnabled",
        NoEffect,
    ),
    Row("AnimationSaver RGBImageSaver AlphaImageSaver", Saver),
];

/// The state of LightWave's editor.
pub(super) const EDITOR: &[Row] = &[Row(
    "View* DefineView CameraViewBG Grid* LayoutGrid ShowMotionPath ShowSafeAreas ShowBGImage \
     ShowFogRadius ShowFogEffect ShowRedraw ShowFieldChart ShowCages ShowHandles ShowIKChains \
     ShowTargetLines OverlayColor* MeshBackgroundGroup CopyToPerspective CurrentObject \
     CurrentLight CurrentBone CurrentItem ChangeScene FullSceneParamEval AutoKey* Navigation* \
     GraphEditorData ImageEditorData NumberOfClips Clip DopeTrack* Audio* LoadAudio SoundFile",
    NoEffect,
)];

/// What a block means where it stands among the statements, and not after a keyword that reads it.
pub(super) struct BlockRow {
    pub name: &'static str,
    pub read: fn(&mut Draft, &Block),
}

pub(super) const BLOCKS: &[BlockRow] = &[
    BlockRow {
        name: "GE_Expression_Lib",
        read: expression_library,
    },
    BlockRow {
        name: "LightShader_Block",
        read: light_nodes,
    },
    // The Image Editor's list of the images that are loaded.
    BlockRow {
        name: "ClipObject",
        read: |_, _| {},
    },
    // `NodeDisplacement` and `PolygonEdgeFlags` say whether these two graphs are used.
    BlockRow {
        name: "Nodal_Block",
        read: |_, _| {},
    },
    BlockRow {
        name: "NodalEdge_Block",
        read: |_, _| {},
    },
];

/// A switch of the whole scene, without which no item has the effect.
fn switch(to: &mut Draft, s: &mut Statement, effect: &'static str) {
    if !s.flag() {
        to.globals.switched_off.push(effect);
    }
}

/// A path in version 1, and a `{ Clip` block after that.
fn background_image(to: &mut Draft, s: &mut Statement) {
    to.close_texture();
    to.scene.backdrop.image = match s.block() {
        Some(block) => texture::clip(&block).into(),
        None if s.text().is_none() => ClipRef::None,
        None => ClipRef::from_classic_name(s.text()),
    };
}

/// A frame offset, whether the sequence loops, and the length of the loop.
fn sequence_options(to: &mut Draft, s: &mut Statement) {
    let [offset, loops, length] = [(); 3].map(|()| s.line.number_or(0.0));
    let loop_length = (loops != 0.0).then_some(length as u32);
    to.latest_image()
        .set_classic_playback(offset as i16, loop_length);
}

/// The quoted name of a colour space, and then that of a file.
fn color_space(s: &mut Statement) -> ColorSpace {
    let name = s.line.word().to_ascii_lowercase();
    match name.as_slice() {
        b"\"linear\"" | b"linear" | b"\"\"" | b"" => ColorSpace::Linear,
        b"\"srgb\"" | b"srgb" => ColorSpace::Srgb,
        _ => ColorSpace::Other,
    }
}

fn expression_library(to: &mut Draft, block: &Block) {
    if !block.children.is_empty() {
        let name = "the Graph Editor's expression library";
        to.scene.motion_modifiers.push(name.into());
    }
}

fn light_nodes(to: &mut Draft, block: &Block) {
    let is_wired = block
        .child("Connections")
        .is_some_and(|wires| !wires.lines.is_empty());
    if let (true, Some(light)) = (is_wired, to.light) {
        to.scene.items[light]
            .effects
            .push("a light's node graph".into());
    }
}
