//! Meshes (glTF 2.0, section 3.7.2). A shape's arrays are stored once, however many meshes use it.

use std::collections::BTreeMap;

use rightwave_model::{MorphTarget, Scene, Shape, Topology};

use super::buffer::{Buffer, Data, Usage};
use super::json;

// glTF numbers its primitive modes as OpenGL does.
const POINTS: u32 = 0;
const LINES: u32 = 1;
const TRIANGLES: u32 = 4;

/// A `JOINTS_n` or `WEIGHTS_n` attribute holds this many of a vertex's influences.
const INFLUENCES_PER_SET: usize = 4;

pub fn meshes<'a>(scene: &'a Scene, buffer: &mut Buffer<'a>) -> Vec<json::Mesh<'a>> {
    let shapes = scene.shapes.iter();
    let mut shapes: Vec<json::Primitive> = shapes.map(|shape| primitive(shape, buffer)).collect();

    // Most shapes are used once, and the last use needs no copy.
    let mut uses = vec![0_usize; shapes.len()];
    for primitive in scene.meshes.iter().flat_map(|mesh| &mesh.primitives) {
        uses[primitive.shape.index()] += 1;
    }
    let mut take = |shape: usize| {
        uses[shape] -= 1;
        match uses[shape] {
            0 => std::mem::take(&mut shapes[shape]),
            _ => shapes[shape].clone(),
        }
    };

    let meshes = scene.meshes.iter().map(|mesh| {
        let primitives = mesh.primitives.iter().map(|primitive| json::Primitive {
            material: primitive.material.index(),
            ..take(primitive.shape.index())
        });
        json::Mesh {
            name: &mesh.name,
            primitives: primitives.collect(),
            extras: json::MeshExtras {
                target_names: &mesh.morph_names,
            },
        }
    });
    meshes.collect()
}

/// Stores a shape, and describes it as a primitive whose material is yet to be set.
fn primitive<'a>(shape: &'a Shape, buffer: &mut Buffer<'a>) -> json::Primitive<'a> {
    let attributes = attributes(shape, buffer);
    let indices = Data::indices(&shape.indices, shape.positions.len());
    let indices = buffer.accessor(indices, 1, Some(Usage::Indices));
    let targets = shape.targets.iter();
    let named_groups = shape.groups.iter().filter(|group| !group.name.is_empty());
    let parts = named_groups.map(|group| json::Part {
        name: &group.name,
        first: group.elements.start,
        count: group.elements.len(),
    });

    json::Primitive {
        attributes,
        indices,
        material: 0,
        mode: match shape.topology {
            Topology::Points => POINTS,
            Topology::Lines => LINES,
            Topology::Triangles => TRIANGLES,
        },
        targets: targets
            .map(|target| morph_target(shape, target, buffer))
            .collect(),
        extras: json::PrimitiveExtras {
            uv_names: shape.uv_sets.iter().map(|set| &*set.name).collect(),
            color_names: shape.color_sets.iter().map(|set| &*set.name).collect(),
            parts: parts.collect(),
        },
    }
}

/// Stores the vertex arrays, and returns the accessor of each by its attribute's name.
fn attributes<'a>(shape: &'a Shape, buffer: &mut Buffer<'a>) -> BTreeMap<String, usize> {
    let mut attributes = BTreeMap::new();
    let mut add = |name: String, data: Data<'a>, width: usize| {
        attributes.insert(name, buffer.accessor(data, width, Some(Usage::Vertices)));
    };

    add("POSITION".into(), Data::vectors(&shape.positions), 3);
    if !shape.normals.is_empty() {
        add("NORMAL".into(), Data::vectors(&shape.normals), 3);
    }
    if !shape.tangents.is_empty() {
        add("TANGENT".into(), Data::vectors(&shape.tangents), 4);
    }

    for (set, uvs) in shape.uv_sets.iter().enumerate() {
        add(format!("TEXCOORD_{set}"), Data::Uvs(&uvs.values), 2);
    }
    for (set, colors) in shape.color_sets.iter().enumerate() {
        add(format!("COLOR_{set}"), Data::vectors(&colors.values), 4);
    }
    // An attribute of an application's own starts with an underscore.
    for map in &shape.weight_maps {
        add(
            format!("_WEIGHT_{}", map.name),
            Data::vectors(&map.values),
            1,
        );
    }

    for set in 0..shape.influences.per_vertex / INFLUENCES_PER_SET {
        let slots = (0..shape.positions.len()).flat_map(|vertex| {
            let slots = shape.influences.of(vertex);
            slots
                .skip(set * INFLUENCES_PER_SET)
                .take(INFLUENCES_PER_SET)
        });
        let (joints, weights): (Vec<u16>, Vec<f32>) = slots.unzip();
        add(format!("JOINTS_{set}"), Data::Shorts(joints), 4);
        add(format!("WEIGHTS_{set}"), Data::Floats(weights.into()), 4);
    }

    buffer.set_bounds(attributes["POSITION"], &shape.positions, false);
    attributes
}

fn morph_target<'a>(
    shape: &Shape,
    target: &'a MorphTarget,
    buffer: &mut Buffer<'a>,
) -> json::Target {
    let count = shape.positions.len();

    let position = buffer.offsets(count, &target.vertices, &target.positions);
    let leaves_some_still = target.vertices.len() < count;
    buffer.set_bounds(position, &target.positions, leaves_some_still);

    let has_normals = !shape.normals.is_empty();
    let normal = has_normals.then(|| buffer.offsets(count, &target.vertices, &target.normals));

    json::Target { position, normal }
}
