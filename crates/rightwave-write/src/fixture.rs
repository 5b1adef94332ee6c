//! Small scenes for the unit tests.

use std::sync::Arc;

use rightwave_model::{
    Attribute, Image, Material, Mesh, Node, Primitive, Scene, Shape, Texture, Wrap,
};

/// Returns a texture of one row of pixels, for a material's slot.
pub fn texture(row: &[[u8; 4]]) -> Option<Texture> {
    let image = Image::encode(
        "row".into(),
        [row.len() as u32, 1],
        4,
        row.as_flattened(),
        None,
    );
    Some(Texture {
        image: Arc::new(image),
        uv_set: 0,
        wrap: [Wrap::Repeat; 2],
        smooth: false,
        mipmaps: true,
    })
}

/// Returns a square of side 2 around the origin, which faces +Z.
pub fn square() -> Shape {
    let uvs = vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    Shape {
        positions: uvs
            .iter()
            .map(|[u, v]| [2.0 * u - 1.0, 2.0 * v - 1.0, 0.0])
            .collect(),
        points: vec![0, 1, 2, 3],
        normals: vec![[0.0, 0.0, 1.0]; 4],
        uv_sets: vec![Attribute {
            name: "UV".into(),
            values: uvs,
        }],
        indices: vec![0, 1, 2, 0, 2, 3],
        fans: vec![2],
        ..Shape::default()
    }
}

/// Returns a scene with one node for each material, which draws `shape` in it.
pub fn scene_of(shape: Shape, materials: impl IntoIterator<Item = Material>) -> Scene {
    let mut scene = Scene::default();
    let shape = scene.shapes.push(shape);

    for material in materials {
        let name = material.name.clone();
        let material = scene.materials.push(material);
        let mesh = scene.meshes.push(Mesh {
            primitives: vec![Primitive { shape, material }],
            ..Mesh::default()
        });
        scene.nodes.push(Node {
            mesh: Some(mesh),
            ..Node::new(name, None)
        });
    }

    scene.check().expect("the fixture is sound");
    scene
}
