//! Gives each chart a padded rectangle on one page.

use glam::{UVec2, Vec2};

/// Slots start and end on multiples of one of these, and are padded by at least half of it. Mip
/// levels whose texels are no larger then mix no two charts.
const ALIGNMENTS: [u32; 4] = [32, 16, 8, 4];
/// However small the charts are, an alignment of 8 or 16 may cost this many texels.
const CHEAP_TEXELS: f32 = 192.0 * 192.0;
/// A large chart stays visible down to coarse mip levels, so its padding is a sixteenth of its
/// longer side, up to this many texels.
const MOST_PADDING: f32 = 16.0;

/// The most that a page may hold.
#[derive(Clone, Copy, Debug)]
pub struct Room {
    pub side: u32,
    pub texels: f32,
}

impl Room {
    /// The texels of the largest page.
    pub fn area(self) -> f32 {
        self.texels.min(self.side as f32 * self.side as f32)
    }
}

/// A chart's place on the page, in texels from the bottom left.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub corner: UVec2,
    /// With the padding.
    pub size: UVec2,
    /// What the chart itself takes, in the middle of the slot.
    pub content: Vec2,
}

/// Slots that do not overlap.
pub struct Page {
    pub size: UVec2,
    pub slots: Vec<Slot>,
    /// Slots start and end on multiples of this many texels.
    pub alignment: u32,
}

impl Page {
    /// Whether the charts are so many that they have one texel of padding and no alignment.
    pub fn is_crowded(&self) -> bool {
        self.alignment == 1
    }
}

/// A page for charts that want the given sizes in texels, all shrunk alike until they fit `room`.
/// `None` if there are too many at any size.
pub fn pack(wanted: &[Vec2], room: Room) -> Option<Page> {
    let texels = room.area();
    let area: f32 = wanted.iter().map(|size| size.element_product()).sum();

    // The coarser alignments are taken only while they cost a small part of the page.
    let overhead = |alignment: u32| wanted.len() as f32 * (2 * alignment).pow(2) as f32;
    let alignment = ALIGNMENTS.into_iter().find(|&alignment| match alignment {
        4 => overhead(alignment) <= texels / 2.0,
        32 => overhead(alignment) <= area.min(texels) / 8.0,
        _ => overhead(alignment) <= (area / 2.0).max(CHEAP_TEXELS).min(texels / 8.0),
    });
    let alignment = alignment.unwrap_or(1);

    // Each try shrinks by more than the last, so that padding which does not shrink cannot stall it.
    let (mut scale, mut step) = ((texels / area).sqrt().min(1.0), 0.98);
    loop {
        let slot = |&size: &Vec2| slot(size * scale, room.side, alignment);
        let mut slots: Vec<Slot> = wanted.iter().map(slot).collect();
        let size = arrange(&mut slots, room.side, alignment);

        let excess = (size.as_vec2().element_product() / texels)
            .max(size.max_element() as f32 / room.side as f32);
        if excess <= 1.0 {
            return Some(Page {
                size,
                slots,
                alignment,
            });
        }
        if slots.iter().all(|slot| slot.content == Vec2::ONE) {
            return None;
        }
        step *= 0.98;
        scale *= excess.sqrt().recip().min(step);
    }
}

fn slot(wanted: Vec2, side: u32, alignment: u32) -> Slot {
    let longest = wanted.max_element().min(side as f32);
    let padding = match alignment {
        1 => 1,
        _ => ((longest / 16.0).min(MOST_PADDING) as u32).max(alignment / 2),
    };

    // One very long chart is squeezed alone, rather than shrinking all the others.
    let most = (side / alignment * alignment).saturating_sub(2 * padding);
    let content = wanted.min(Vec2::splat(most as f32)).max(Vec2::ONE);
    let size = content.ceil().as_uvec2() + 2 * padding;
    Slot {
        corner: UVec2::ZERO,
        size: size.map(|side| side.next_multiple_of(alignment)),
        content,
    }
}

/// Sets the slots' corners, and returns the size of the smallest of a few pages that hold them.
fn arrange(slots: &mut [Slot], side: u32, alignment: u32) -> UVec2 {
    let mut order: Vec<usize> = (0..slots.len()).collect();
    order.sort_by_key(|&index| std::cmp::Reverse([slots[index].size.y, slots[index].size.x]));
    let area = |slot: &Slot| slot.size.as_vec2().element_product();
    let square = slots.iter().map(area).sum::<f32>().sqrt();
    let widest = slots.iter().map(|slot| slot.size.x).max().unwrap_or(1);

    let widths = [1.0, 1.1, 1.25, 1.5, 2.0].map(|factor| ((square * factor) as u32).min(side));
    let mut shelve = |width: u32| {
        let width = (width / alignment * alignment).max(widest);
        shelve(slots, &order, width)
    };
    let best = widths.into_iter().min_by_key(|&width| {
        let size = shelve(width);
        (size.y.max(side), u64::from(size.x) * u64::from(size.y))
    });
    shelve(best.unwrap_or(side))
}

/// Stands the slots on shelves, tallest first. Short ones pile up in columns on a tall shelf.
fn shelve(slots: &mut [Slot], order: &[usize], width: u32) -> UVec2 {
    let (mut page, mut next) = (UVec2::ZERO, UVec2::ZERO);
    let (mut floor, mut column_end) = (0, 0);
    for &index in order {
        let size = slots[index].size;
        if next.y + size.y > page.y || next.x + size.x > width {
            next = UVec2::new(column_end, floor);
        }
        if next.x + size.x > width {
            (floor, column_end) = (page.y, 0);
            next = UVec2::new(0, floor);
        }

        slots[index].corner = next;
        page = page.max(next + size);
        column_end = column_end.max(next.x + size.x);
        next.y += size.y;
    }
    page
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pattern::scattered;

    fn room(side: u32) -> Room {
        Room {
            side,
            texels: f32::MAX,
        }
    }

    #[test]
    fn slots_stay_on_the_page_and_apart() {
        let wanted: Vec<Vec2> = scattered(300)
            .map(|random| (random * random * random * 400.0).truncate())
            .collect();
        for side in [64, 250, 1000, 8192] {
            let page = pack(&wanted, room(side)).unwrap();
            assert!(page.size.max_element() <= side);

            for (index, slot) in page.slots.iter().enumerate() {
                let end = slot.corner + slot.size;
                assert!(end.cmple(page.size).all());
                assert!((slot.content + 2.0).cmple(slot.size.as_vec2()).all());
                for other in &page.slots[..index] {
                    let is_before = (other.corner + other.size).cmple(slot.corner).any();
                    assert!(is_before || end.cmple(other.corner).any());
                }
            }
        }
    }

    #[test]
    fn too_many_charts_get_no_page() {
        assert!(pack(&[Vec2::splat(50.0); 100], room(30)).is_some());
        assert!(pack(&[Vec2::splat(50.0); 101], room(30)).is_none());
    }
}
