//! The stated limits and budgets. Past a limit a file is refused; past a budget it gets coarser.

use std::fmt::Display;

use rightwave_model::{Code, Diagnostic};

use crate::error::Result;

/// Bytes in one input, object, image or point cache.
pub const FILE_BYTES: u64 = 2 << 30;
/// Pixels in one image.
pub const IMAGE_PIXELS: u64 = 1 << 27;
/// Bytes in the decoded pixels of one image.
pub const IMAGE_BYTES: u64 = 4 * IMAGE_PIXELS;
/// Levels of parents above an item or a layer.
pub const HIERARCHY_DEPTH: usize = 1024;
/// Targets and followers that depend on one another in a row.
pub const CONTROLLER_DEPTH: usize = 256;
/// Frames in the animated range.
pub const FRAMES: usize = 1_000_000;
/// Times that one envelope repeats within the range.
pub const ENVELOPE_REPEATS: usize = 100_000;
/// Animation keys written, on top of [`KEYS_PER_SOURCE_KEY`].
pub const KEYS: usize = 4_000_000;
/// Further animation keys allowed for each key in the scene file.
pub const KEYS_PER_SOURCE_KEY: usize = 100;
/// Frames times the items in IK chains.
pub const IK_ITEM_FRAMES: usize = 2_000_000;
/// Points times the UV, colour, normal and morph maps of one layer, after subdivision.
pub const MAP_VALUES: usize = 100_000_000;
/// Points times the bones that deform them.
pub const BONE_WEIGHTS: usize = 1_000_000_000;
/// Active bones on one object.
pub const BONES: usize = 4096;
/// Triangles from subdivision in one output, at a level that the user asked for.
pub const SUBDIVIDED_TRIANGLES: usize = 32_000_000;

/// The longest side of a baked texture; many GPUs take no more.
pub const TEXTURE_SIDE: u32 = 8192;

/// The longest side of a tile or an atlas, unless a setting or a large image asks for more.
pub const BAKED_SIDE: u32 = 2048;
/// Steps of baking in one output. A step is about one octave of noise at one texel.
pub const BAKING_BUDGET: u64 = 600_000_000;
/// Layers that are baked in one channel.
pub const BAKED_LAYERS_BUDGET: usize = 64;
/// Frames through which the surfaces of one output are followed, counted for each thing that moves.
pub const SURFACE_FRAMES_BUDGET: usize = 200_000;
/// Keys on the materials and the switched images of one output.
pub const SURFACE_KEYS_BUDGET: usize = 1_000_000;
/// Image sequences that play in one object.
pub const SEQUENCES_BUDGET: usize = 256;
/// Files that are read for one image sequence.
pub const SEQUENCE_FILES_BUDGET: usize = 1000;
/// Bytes that are read for the image sequences of one output.
pub const SEQUENCE_BYTES_BUDGET: usize = 256 << 20;
/// Further materials for the images of the sequences in one output.
pub const SEQUENCE_PAGES_BUDGET: usize = 2000;
/// Pixels in the textures of those materials.
pub const SEQUENCE_PIXELS_BUDGET: usize = 32_000_000;
/// Steps for finding the frames at which surfaces that no track can play are baked again.
pub const SNAPSHOT_STEPS_BUDGET: u64 = 150_000_000;
/// Pixels in the textures of those snapshots.
pub const SNAPSHOT_PIXELS_BUDGET: usize = 8_000_000;
/// Meshes and nodes that show the images of sequences and snapshots.
pub const SEQUENCE_NODES_BUDGET: usize = 20_000;
/// Triangles from subdivision in one output, at the level that the file asks for.
pub const SUBDIVISION_BUDGET: usize = 2_000_000;
/// Vertices times the weight maps that one mesh carries beside its skin.
pub const WEIGHT_VALUES_BUDGET: usize = 8_000_000;
/// Bytes of morph targets for one baked deformation.
pub const BAKED_BYTES_BUDGET: usize = 64 << 20;
/// Morph targets for one baked deformation; WebGL viewers fail not far above.
pub const BAKED_TARGETS_BUDGET: usize = 250;

/// What there is too much of past [`KEYS`].
pub(crate) const TOO_MANY_KEYS: &str =
    "animation keys; choose fewer frames with --range or --frame";

/// Refuses an `amount` of `what` above `limit`.
pub(crate) fn ensure(amount: usize, limit: usize, what: impl Display) -> Result<()> {
    if amount <= limit {
        Ok(())
    } else {
        Err(exceeded(limit, what))
    }
}

/// The refusal of more than `limit` of `what`.
pub fn exceeded(limit: impl Display, what: impl Display) -> Diagnostic {
    Diagnostic::new(
        Code::LimitExceeded,
        format!("over the limit of {limit} {what}"),
    )
}
