//! The keywords of lights and cameras.
//!
//! Sources: the LightWave SDK's `filefmts/lwsc.html`, `lwsc4.html` and `lwsc5.html`, NewTek's 1995
//! scene format text, and real scenes from LightWave 3 to the releases that write version 8.

use super::draft::effect;
use super::item::{Falloff, Light, LightKind, Shadows};
use super::statement::Statement;
use super::table::LostKind::{CameraEffect, ItemEffect};
use super::table::Meaning::{NoEffect, OfCamera, OfLight};
use super::table::{Row, lost};
use crate::envelope::Envelope;

/// The presets of `PixelAspectRatio`: D2 NTSC, D1 NTSC, square, D2 PAL and D1 PAL.
const PIXEL_ASPECTS: [f64; 5] = [0.86, 0.9, 1.0, 1.02, 1.07];

pub(super) const LIGHTS: &[Row] = &[
    Row("LightType", OfLight(light_type)),
    Row("LightColor", OfLight(|to, s| to.color = s.color())),
    Row(
        "LightIntensity LgtIntensity",
        OfLight(|to, s| to.intensity = s.scalar()),
    ),
    Row("LightFalloffType LightFalloff", OfLight(falloff_type)),
    Row("LightRange", OfLight(|to, s| to.range = s.scalar())),
    Row("Falloff", OfLight(falloff_per_metre)),
    Row(
        "LightConeAngle ConeAngle",
        OfLight(|to, s| to.cone_angle = s.angle()),
    ),
    Row(
        "LightEdgeAngle EdgeAngle",
        OfLight(|to, s| to.edge_angle = s.angle()),
    ),
    Row(
        "AffectDiffuse",
        OfLight(|to, s| to.affects_diffuse = s.flag()),
    ),
    Row("NoDiffuse", OfLight(|to, s| to.affects_diffuse = !s.flag())),
    Row(
        "AffectSpecular",
        OfLight(|to, s| to.affects_specular = s.flag()),
    ),
    Row(
        "NoSpecular",
        OfLight(|to, s| to.affects_specular = !s.flag()),
    ),
    Row("ShadowType", OfLight(shadow_type)),
    Row("LensFlare", lost(ItemEffect, effect::LENS_FLARE)),
    Row(
        "VolumetricLighting",
        lost(ItemEffect, effect::VOLUMETRIC_LIGHT),
    ),
    Row(
        "LightProjImage ProjectionImage",
        lost(ItemEffect, "a projected image"),
    ),
    Row(
        "LightVisibleToCamera",
        lost(ItemEffect, "the visible shape of a light"),
    ),
    // These refine flares, shadows, volumetric light and caustics, or belong to the editor.
    Row(
        "Flare* LensFlare* Shadow* CacheShadowMap UseConeAngle Volumetric* LightQuality \
         AffectCaustics AffectOpenGL LightUseNodes LightShader LightGroup LightBufferGroup",
        NoEffect,
    ),
];

pub(super) const CAMERAS: &[Row] = &[
    Row("ZoomFactor", OfCamera(|to, s| to.zoom = s.scalar())),
    Row(
        "FrameSize CustomSize",
        OfCamera(|to, s| to.frame_size = Some(s.numbers())),
    ),
    Row(
        "Resolution",
        OfCamera(|to, s| to.preset = s.integer().clamp(-1, 3) as i8),
    ),
    Row(
        "ResolutionMultiplier",
        OfCamera(|to, s| to.frame_scale = Some(s.number()).filter(|&by| by > 0.0).unwrap_or(1.0)),
    ),
    Row(
        "PixelAspect CustomPixelRatio",
        OfCamera(|to, s| to.pixel_aspect = s.number()),
    ),
    Row(
        "PixelAspectRatio",
        OfCamera(|to, s| to.pixel_aspect = s.choice(&PIXEL_ASPECTS).unwrap_or(1.0)),
    ),
    Row(
        "UseGlobalResolution",
        OfCamera(|to, s| to.uses_global_frame = s.flag()),
    ),
    Row(
        "UseGlobalBlur",
        OfCamera(|to, s| to.uses_global_blur = s.flag()),
    ),
    Row("MotionBlur", lost(CameraEffect, effect::MOTION_BLUR)),
    Row("ParticleBlur", lost(CameraEffect, "particle blur")),
    Row("DepthOfField", lost(CameraEffect, "depth of field")),
    Row(
        "Stereoscopic StereoscopicRendering",
        lost(CameraEffect, "stereoscopic rendering"),
    ),
    Row("LimitedRegion", lost(CameraEffect, "the limited region")),
    Row(
        "CameraMask UseMask Letterbox",
        lost(CameraEffect, "the camera's mask"),
    ),
    Row(
        "NTSCWidescreen",
        lost(CameraEffect, "the widescreen squeeze"),
    ),
    Row("OverscanMode", lost(CameraEffect, "overscan")),
    // These refine the effects above.
    Row(
        "MotionBlur* BlurLength Shutter* RollingShutter FocalDistance LensFStop Diaphragm* \
         EyeSeparation Convergence* UseConvergence Stereo* AnaglyphOpenGL RegionLimits \
         LimitedRegion* Mask* UseGlobalMask OverscanSize",
        NoEffect,
    ),
    // The size of the film does not change the view, and the rest belongs to the editor.
    Row(
        "ResolutionPreset ApertureHeight FilmSize ZoomType UndockPreview SegmentMemory",
        NoEffect,
    ),
    // How the picture is sampled.
    Row(
        "Antialiasing AntiAliasingLevel EnhancedAA AASamples AdaptiveSampling AdaptiveThreshold \
         MinimumSamples MaximumSamples Sampler Oversampling ReconstructionFilter* FilterType \
         SoftFilter FieldRendering ReverseFields",
        NoEffect,
    ),
];

fn light_type(to: &mut Light, s: &mut Statement) {
    use LightKind::*;

    to.kind = s
        .choice(&[Distant, Point, Spot, Linear, Area])
        .unwrap_or(Other);
}

fn shadow_type(to: &mut Light, s: &mut Statement) {
    let kinds = [Shadows::Off, Shadows::Traced, Shadows::Mapped];
    to.shadows = s.choice(&kinds).unwrap_or(Shadows::Traced);
}

fn falloff_type(to: &mut Light, s: &mut Statement) {
    let kinds = [
        Falloff::None,
        Falloff::Linear,
        Falloff::Inverse,
        Falloff::InverseSquare,
    ];
    to.falloff = s.choice(&kinds).unwrap_or(Falloff::None);
}

/// The earliest scenes give the fraction of the light that is lost in each metre.
fn falloff_per_metre(to: &mut Light, s: &mut Statement) {
    let loss = s.number();
    if loss > 1e-9 {
        to.falloff = Falloff::Linear;
        to.range = Envelope::constant(1.0 / loss);
    }
}
