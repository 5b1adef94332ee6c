//! Paints a composite of one or two grey pictures by looking its pixels up.
//!
//! Most maps of diffuse, specularity and bump are grey. A pixel of their composite depends on only
//! one or two bytes, so every possible pixel is painted once, into a table.

use super::sampler::Sampler;
use crate::image::Pixels;

const LEVELS: usize = 256;

/// The pictures of a composite, which are all grey.
pub struct Greys<'a> {
    /// For each picture, its bytes along each row of the canvas.
    pictures: Vec<Vec<&'a [u8]>>,
    /// For each picture, its level at each pixel of the table. The first runs along the rows, and
    /// the second down the columns.
    ramps: Vec<Pixels>,
}

/// Whether two samplers read the very same bytes.
fn are_same(one: &[&[u8]], other: &[&[u8]]) -> bool {
    one.iter().zip(other).all(|(a, b)| std::ptr::eq(*a, *b))
}

impl<'a> Greys<'a> {
    /// `None` unless `samplers` read one or two grey pictures, on a canvas of so many `pixels` that
    /// a table pays.
    pub fn of<'b>(samplers: impl Iterator<Item = &'b Sampler<'a>>, pixels: usize) -> Option<Self>
    where
        'a: 'b,
    {
        let mut pictures: Vec<Vec<&[u8]>> = Vec::new();
        for sampler in samplers {
            let rows = sampler.grey_rows()?;
            if !pictures.iter().any(|known| are_same(known, &rows)) {
                pictures.push(rows);
            }
        }

        let height = match pictures.len() {
            1 => 1,
            2 => LEVELS,
            _ => return None,
        };
        let ramp = |picture: usize| Pixels {
            size: [LEVELS as u32, height as u32],
            channels: 1,
            bytes: Vec::from_iter((0..LEVELS * height).map(|at| (at >> (8 * picture)) as u8)),
        };
        (pixels >= 2 * LEVELS * height).then(|| Self {
            ramps: (0..pictures.len()).map(ramp).collect(),
            pictures,
        })
    }

    pub fn table_size(&self) -> [u32; 2] {
        self.ramps[0].size
    }

    /// What takes the place of one of the composite's samplers while the table is painted.
    pub fn stand_in(&self, sampler: &Sampler) -> Sampler<'_> {
        let rows = sampler.grey_rows().unwrap_or_default();
        let is_first = are_same(&self.pictures[0], &rows);
        Sampler::identity(&self.ramps[usize::from(!is_first)])
    }

    /// Fills `out` with row `y` of the composite.
    pub fn look_up<T: Copy>(&self, table: &[T], y: usize, out: &mut [T]) {
        let (table, _) = table.as_chunks::<LEVELS>();
        let firsts = out.iter_mut().zip(self.pictures[0][y]);

        if let Some(second) = self.pictures.get(1) {
            for ((out, &first), &second) in firsts.zip(second[y]) {
                *out = table[usize::from(second)][usize::from(first)];
            }
        } else {
            let table = &table[0];
            firsts.for_each(|(out, &first)| *out = table[usize::from(first)]);
        }
    }
}
