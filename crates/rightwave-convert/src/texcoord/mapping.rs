//! How a point of a surface finds its place in an image. v = 0 is the image's bottom.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::f64::consts::{PI, TAU};
use std::hash::{Hash, Hasher};

use glam::{DAffine3, DMat3, DVec2, DVec3, Vec2, Vec3};
use rightwave_parse::Text;
use rightwave_parse::object::{MapKind, Object};
use rightwave_parse::texture::{Axis, Projection};

use crate::extent::Bounds;

/// A pair of numbers for each point of a surface. A frame leads from object space to the texture's.
#[derive(Clone, Debug, PartialEq)]
pub enum Coordinates {
    /// From a UV map.
    Map(Text),
    /// Metres across an axis.
    Planar { axis: Axis, frame: DAffine3 },
    /// The same across whichever axis a polygon faces, in units of `size`.
    Cubic { frame: DAffine3, size: DVec3 },
    /// Turns around an axis, and metres along it.
    Cylindrical { axis: Axis, frame: DAffine3 },
    /// Turns around an axis, and half turns from the bottom pole.
    Spherical { axis: Axis, frame: DAffine3 },
}

/// Coordinates, scaled and shifted to a UV set. Two images on equal coordinates can be laid over each other.
#[derive(Clone, Debug, PartialEq)]
pub struct Mapping {
    pub coordinates: Coordinates,
    pub scale: DVec2,
    pub offset: DVec2,
}

/// A projection's settings, as they are at the exported frame.
pub struct Projector {
    pub axis: Axis,
    /// From object space to the space that the texture is placed in.
    pub space: DAffine3,
    pub center: DVec3,
    pub size: DVec3,
    pub rotation: DVec3,
    pub wrap_amount: DVec2,
}

impl Projector {
    /// From object space to the texture's own, with its centre at the origin.
    pub fn in_metres(&self) -> DAffine3 {
        // Measured in LightWave, and not the inverse of an item's rotation.
        let turn = DMat3::from_rotation_x(-self.rotation.y)
            * DMat3::from_rotation_y(self.rotation.x)
            * DMat3::from_rotation_z(-self.rotation.z);
        DAffine3::from_mat3(turn) * DAffine3::from_translation(-self.center) * self.space
    }

    /// The same in units of the texture's size.
    pub fn in_sizes(&self) -> DAffine3 {
        DAffine3::from_scale(self.usable_size().recip()) * self.in_metres()
    }

    /// The size, with 1 in place of 0.
    pub fn usable_size(&self) -> DVec3 {
        DVec3::select(
            self.size.abs().cmplt(DVec3::splat(1e-9)),
            DVec3::ONE,
            self.size,
        )
    }
}

impl Mapping {
    pub fn of_map(name: Text) -> Self {
        Self::of_coordinates(Coordinates::Map(name))
    }

    pub fn of_coordinates(coordinates: Coordinates) -> Self {
        Self {
            coordinates,
            scale: DVec2::ONE,
            offset: DVec2::ZERO,
        }
    }

    /// `None` for the projections that position alone does not decide.
    pub fn of_projection(projection: Projection, projector: &Projector) -> Option<Self> {
        let (axis, wrap_amount) = (projector.axis, projector.wrap_amount);
        let (frame, size) = (projector.in_metres(), projector.usable_size());

        let (coordinates, scale, offset) = match projection {
            Projection::Planar => {
                let scale = across(axis, size).recip();
                let coordinates = Coordinates::Planar {
                    axis,
                    frame: DAffine3::from_mat3(frame.matrix3),
                };
                (
                    coordinates,
                    scale,
                    across(axis, frame.translation) * scale + 0.5,
                )
            }
            Projection::Cubic => (
                Coordinates::Cubic { frame, size },
                DVec2::ONE,
                DVec2::splat(0.5),
            ),
            Projection::Cylindrical => {
                let scale = DVec2::new(wrap_amount.x, 1.0 / around(axis, size).z);
                (
                    Coordinates::Cylindrical { axis, frame },
                    scale,
                    DVec2::new(0.0, 0.5),
                )
            }
            Projection::Spherical => (
                Coordinates::Spherical { axis, frame },
                wrap_amount,
                DVec2::ZERO,
            ),
            Projection::Front | Projection::Uv => return None,
        };
        Some(Self {
            coordinates,
            scale,
            offset,
        })
    }

    /// The same mapping with its UVs multiplied by `factor`.
    pub fn tiled(self, factor: DVec2) -> Self {
        Self {
            scale: self.scale * factor,
            offset: self.offset * factor,
            ..self
        }
    }

    /// How often it repeats within one repeat of `other`, if that is a whole number of times.
    pub fn repeats_in(&self, other: &Self) -> Option<DVec2> {
        let is_whole = |pair: DVec2| pair.abs_diff_eq(pair.round(), 1e-4);
        let repeats = self.scale / other.scale;
        let fits = self.coordinates == other.coordinates
            && repeats.min_element() > 0.5
            && is_whole(repeats)
            && is_whole(self.offset - other.offset * repeats);
        fits.then(|| repeats.round())
    }

    /// Whether this is the UV map `name` as it stands.
    pub fn is_map(&self, name: &Text) -> bool {
        *self == Self::of_map(name.clone())
    }

    #[inline]
    pub fn apply(&self, coordinates: DVec2) -> DVec2 {
        coordinates * self.scale + self.offset
    }

    /// The same as a vertex holds it.
    #[inline]
    pub fn uv(&self, coordinates: DVec2) -> [f32; 2] {
        self.apply(coordinates).to_array().map(|value| {
            if value.abs() < 1e15 {
                value as f32
            } else {
                0.0
            }
        })
    }

    /// The least and greatest UV within those of the coordinates.
    pub fn uv_bounds(&self, [low, high]: [DVec2; 2]) -> [DVec2; 2] {
        let (a, b) = (self.apply(low), self.apply(high));
        [a.min(b), a.max(b)]
    }
}

/// Equal mappings hash alike, but for the sign of a zero, so that a mapping can key the cache.
impl Hash for Mapping {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let Self {
            coordinates,
            scale,
            offset,
        } = self;
        [scale, offset]
            .map(|pair| pair.to_array().map(f64::to_bits))
            .hash(state);
        std::mem::discriminant(coordinates).hash(state);

        let bits = |frame: &DAffine3| frame.to_cols_array().map(f64::to_bits);
        match coordinates {
            Coordinates::Map(name) => name.hash(state),
            Coordinates::Cubic { frame, size } => {
                (bits(frame), size.to_array().map(f64::to_bits)).hash(state)
            }
            Coordinates::Planar { axis, frame }
            | Coordinates::Cylindrical { axis, frame }
            | Coordinates::Spherical { axis, frame } => (axis, bits(frame)).hash(state),
        }
    }
}

/// The two components of a point that a planar projection shows.
pub fn across(axis: Axis, point: DVec3) -> DVec2 {
    match axis {
        Axis::X => DVec2::new(point.z, point.y),
        Axis::Y => DVec2::new(point.x, point.z),
        Axis::Z => DVec2::new(point.x, point.y),
    }
}

/// The axis across which a cubic projection shows a polygon with this normal.
pub fn facing_axis(normal: DVec3) -> Axis {
    // Z wins a tie, and then X; the margin keeps rounding from deciding one.
    let normal = normal.abs();
    let beats = |own: f64, other: f64| own >= other * (1.0 - 1e-5);
    match () {
        () if beats(normal.z, normal.x.max(normal.y)) => Axis::Z,
        () if beats(normal.x, normal.y) => Axis::X,
        () => Axis::Y,
    }
}

/// A point with the axis as its z, and longitude 0.5 along its y.
pub fn around(axis: Axis, point: DVec3) -> DVec3 {
    match axis {
        Axis::X => DVec3::new(-point.z, point.y, point.x),
        Axis::Y => DVec3::new(point.x, -point.z, point.y),
        Axis::Z => point,
    }
}

impl Coordinates {
    /// Where longitude starts, in turns. LightWave's runs from here for one turn.
    pub const FIRST_LONGITUDE: f64 = -0.25;

    /// For a point given by [`around`].
    pub fn longitude(point: DVec3) -> f64 {
        // Adding zero turns a negative zero, which would choose the far side, into a positive one.
        let turns = 0.5 + libm::atan2(point.x + 0.0, point.y + 0.0) / TAU;
        if turns >= Self::FIRST_LONGITUDE + 1.0 {
            turns - 1.0
        } else {
            turns
        }
    }

    /// For a point given by [`around`].
    pub fn latitude(point: DVec3) -> f64 {
        0.5 + libm::atan2(point.z, point.truncate().length()) / PI
    }

    /// The pair for a point under a projection. `facing` gives the normal of the point's polygon.
    #[inline]
    pub fn of_point(&self, point: DVec3, facing: impl FnOnce() -> DVec3) -> DVec2 {
        match self {
            Self::Map(_) => DVec2::ZERO,
            Self::Planar { axis, frame } => across(*axis, frame.transform_point3(point)),
            Self::Cubic { frame, size } => {
                // The cofactors turn a normal as the inverse transpose does, at less cost.
                let DMat3 {
                    x_axis: x,
                    y_axis: y,
                    z_axis: z,
                } = frame.matrix3;
                let normal = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * facing();
                across(facing_axis(normal), frame.transform_point3(point) / size)
            }
            Self::Cylindrical { axis, frame } => {
                let point = around(*axis, frame.transform_point3(point));
                DVec2::new(Self::longitude(point), point.z)
            }
            Self::Spherical { axis, frame } => {
                let point = around(*axis, frame.transform_point3(point));
                DVec2::new(Self::longitude(point), Self::latitude(point))
            }
        }
    }

    /// A name for the UV set.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Map(_) => "UV",
            Self::Planar { .. } => "Planar",
            Self::Cubic { .. } => "Cubic",
            Self::Cylindrical { .. } => "Cylindrical",
            Self::Spherical { .. } => "Spherical",
        }
    }

    pub fn wraps_around(&self) -> bool {
        matches!(self, Self::Cylindrical { .. } | Self::Spherical { .. })
    }
}

/// How far an object's surfaces and UV maps reach, worked out when first asked for.
pub struct Extents<'a> {
    object: &'a Object,
    surfaces: OnceCell<HashMap<u32, [Vec3; 2]>>,
    maps: OnceCell<HashMap<Text, [Vec2; 2]>>,
}

impl<'a> Extents<'a> {
    pub fn new(object: &'a Object) -> Self {
        Self {
            object,
            surfaces: OnceCell::new(),
            maps: OnceCell::new(),
        }
    }

    /// The least and greatest value of a UV map, if the object has it.
    pub fn of_map(&self, name: &Text) -> Option<[DVec2; 2]> {
        let maps = self.maps.get_or_init(|| {
            let mut bounds = HashMap::new();
            for map in self
                .object
                .layers
                .iter()
                .flat_map(|layer| &layer.maps)
                .filter(|map| map.kind == MapKind::Uv)
            {
                let values = map
                    .point_values
                    .chunks_exact(map.dimension)
                    .chain(map.corner_values.chunks_exact(map.dimension));
                let [low, high] = bounds
                    .entry(map.name.clone())
                    .or_insert([Vec2::MAX, Vec2::MIN]);
                values
                    .map(Vec2::from_slice)
                    .for_each(|uv| (*low, *high) = (low.min(uv), high.max(uv)));
            }
            bounds.retain(|_, [low, high]| low.x <= high.x);
            bounds
        });
        maps.get(name)
            .map(|bounds| bounds.map(|corner| corner.as_dvec2()))
    }

    /// A box round the coordinates of the polygons with `tag`.
    pub fn of(&self, tag: u32, coordinates: &Coordinates) -> [DVec2; 2] {
        let bounds = |of_corner: &dyn Fn(DVec3) -> [DVec2; 2]| {
            self.of_surface(tag)
                .corners()
                .into_iter()
                .flat_map(of_corner)
                .fold([DVec2::MAX, DVec2::MIN], |[low, high], value| {
                    [low.min(value), high.max(value)]
                })
        };
        match coordinates {
            Coordinates::Map(name) => self.of_map(name).unwrap_or_default(),
            Coordinates::Planar { axis, frame } => {
                bounds(&|point| [across(*axis, frame.transform_point3(point)); 2])
            }
            Coordinates::Cubic { frame, size } => bounds(&|point| {
                [Axis::X, Axis::Y].map(|axis| across(axis, frame.transform_point3(point) / size))
            }),
            Coordinates::Cylindrical { axis, frame } => bounds(&|point| {
                [0.0, 1.0]
                    .map(|turns| DVec2::new(turns, around(*axis, frame.transform_point3(point)).z))
            }),
            Coordinates::Spherical { .. } => [DVec2::ZERO, DVec2::ONE],
        }
    }

    fn of_surface(&self, tag: u32) -> Bounds {
        let surfaces = self.surfaces.get_or_init(|| {
            let mut bounds = HashMap::new();
            for layer in &self.object.layers {
                let mut polygon = 0;
                for run in layer.polygons.surfaces.chunk_by(|a, b| a == b) {
                    let corners = layer.polygons.starts[polygon] as usize
                        ..layer.polygons.starts[polygon + run.len()] as usize;
                    let points = layer.polygons.corners[corners]
                        .iter()
                        .map(|&point| Vec3::from(layer.points[point as usize]));
                    let [low, high] = bounds.entry(run[0]).or_insert([Vec3::MAX, Vec3::MIN]);
                    points.for_each(|point| (*low, *high) = (low.min(point), high.max(point)));
                    polygon += run.len();
                }
            }
            bounds
        });

        let [low, high] = surfaces.get(&tag).copied().unwrap_or_default();
        Bounds {
            low: low.as_dvec3(),
            high: high.as_dvec3(),
        }
    }
}
