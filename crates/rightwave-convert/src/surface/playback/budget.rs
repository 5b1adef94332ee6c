//! The work that one output may spend on surfaces that move.

use crate::limits;
use crate::motion::Timeline;

pub struct PlaybackBudget {
    frames: usize,
    pages: usize,
    pixels: f64,
    snapshot_steps: f64,
    snapshot_pixels: f32,
}

impl Default for PlaybackBudget {
    fn default() -> Self {
        Self {
            frames: limits::SURFACE_FRAMES_BUDGET,
            pages: limits::SEQUENCE_PAGES_BUDGET,
            pixels: limits::SEQUENCE_PIXELS_BUDGET as f64,
            snapshot_steps: limits::SNAPSHOT_STEPS_BUDGET as f64,
            snapshot_pixels: limits::SNAPSHOT_PIXELS_BUDGET as f32,
        }
    }
}

impl PlaybackBudget {
    /// Whether one more thing can be followed through every frame of `timeline`.
    pub fn has_frames(&self, timeline: &Timeline) -> bool {
        timeline.is_animated() && frame_count(timeline) <= self.frames
    }

    /// Pays for that, and returns the time of every frame in scene seconds.
    pub fn take_frames(&mut self, timeline: &Timeline) -> Option<Vec<f64>> {
        self.has_frames(timeline).then(|| {
            self.frames -= frame_count(timeline);
            timeline.frames()
        })
    }

    /// Pays for as many of the `wanted` pages as it can, at `pixels` each, and returns their number.
    pub fn take_pages(&mut self, wanted: usize, pixels: f64) -> usize {
        let granted = wanted
            .min(self.pages)
            .min((self.pixels / pixels.max(1.0)) as usize);
        self.pages -= granted;
        self.pixels -= granted as f64 * pixels;
        granted
    }

    /// Pays for some work on snapshots, if enough is left.
    pub fn take_snapshot_steps(&mut self, steps: f32) -> bool {
        let left = self.snapshot_steps - f64::from(steps);
        if left >= 0.0 {
            self.snapshot_steps = left;
        }
        left >= 0.0
    }

    /// The most pixels that the snapshots of one surface may have, which leaves as many for others.
    pub fn snapshot_pixels(&self) -> f32 {
        self.snapshot_pixels / 2.0
    }

    pub fn spend_snapshot_pixels(&mut self, pixels: f32) {
        self.snapshot_pixels = (self.snapshot_pixels - pixels).max(0.0);
    }
}

fn frame_count(timeline: &Timeline) -> usize {
    ((timeline.last_frame - timeline.first_frame).ceil() as usize).saturating_add(1)
}
