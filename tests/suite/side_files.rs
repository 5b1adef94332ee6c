//! UView side files.

use glam::DVec2;
use rightwave::{Batch, Code, MemoryTree, Status};
use rightwave_tests::build::{
    Axis, Chunk, Generation, Item, Layer, Member, Object, Packing, Projection, Scene, Surface,
    Texture,
};
use rightwave_tests::memory::Harness;
use rightwave_tests::player::Asset;

use crate::support::{Folder, flat_png};

/// The UVs of the square's corners, with v from the top.
const UVS: [[f64; 2]; 4] = [[0.25, 1.0], [0.25, 0.0], [0.75, 0.125], [0.75, 1.0]];

fn version_2(polygons: usize) -> String {
    let corners = UVS.map(|[u, v]| format!("{u} {v} 0\r\n")).concat();
    let listed: String = (0..polygons)
        .map(|index| format!("{index} 4\r\n{corners}"))
        .collect();
    format!("2\r\n1\r\nPanel\r\nC:\\Game\\panel.png\r\n{polygons}\r\n{listed}")
}

fn version_4() -> String {
    let corners = UVS
        .map(|[u, v]| format!("VERT_CUV 0 {u} {v}\nVERT_USER 0\n"))
        .concat();
    format!(
        "4\nVERSION 4\nSURFACE_COUNT 1\nCHANNEL 0\nSURFACE 0\nSURFACE_NAME\nPanel\n\
         SURFACE_IMAGE_FILE\nC:\\Game\\panel.png\nPOLY_COUNT 1\nPOLY 0\nPOLY_VERT_COUNT 4\n{corners}"
    )
}

fn panel(surface: impl FnOnce(Surface) -> Surface) -> Vec<u8> {
    Object::new(Layer::square(), [surface(Surface::new("Panel", [1.0; 3]))]).bytes(Generation::Lwob)
}

fn harness() -> Harness {
    Harness::default().with("panel.png", flat_png([204, 0, 0]))
}

#[track_caller]
fn assert_wears_the_side_file(asset: &Asset) {
    let drawn = asset.drawn(None).remove(0);
    let texture = &drawn.material["pbrMetallicRoughness"]["baseColorTexture"];
    assert_eq!(asset.image_bytes(texture), flat_png([204, 0, 0]));
    assert_eq!(drawn.uvs.len(), 1);

    for ([x, y, _], [u, v]) in Layer::square().points.into_iter().zip(UVS) {
        let corner = DVec2::new(x.into(), y.into());
        let vertex = drawn
            .positions
            .iter()
            .position(|position| position.truncate() == corner);
        assert_eq!(drawn.uvs[0][vertex.unwrap()].to_array(), [u, 1.0 - v]);
    }
}

#[test]
fn both_versions_give_their_uvs_and_image_in_place_of_a_leftover_projection() {
    let leftover = Texture::projected(b"COLR", "D:\\old\\PANEL.png", Projection::Planar, Axis::X);
    let object = panel(|surface| Surface {
        extra: vec![Chunk::new(b"SHDR").s0("UViewShader")],
        ..surface.textured(leftover)
    });

    for side_file in [version_2(1), version_4()] {
        let converted = harness()
            .with("input.uv", side_file.into())
            .convert(&object);
        assert_wears_the_side_file(&converted.asset());
        assert_eq!(converted.diagnostics, []);
    }
}

#[test]
fn an_object_of_a_scene_takes_only_the_side_file_beside_it() {
    let scene = Scene::new(0.0, [Item::object("parts/quad.lwo")]).bytes();
    let harness = harness().with("parts/quad.lwo", panel(|surface| surface));

    let beside = harness.clone().with("parts/QUAD.UV", version_2(1).into());
    assert_wears_the_side_file(&beside.play(&scene));

    let elsewhere = harness.with("quad.uv", version_2(1).into()).convert(&scene);
    assert!(elsewhere.asset().json["images"].is_null());
    assert_eq!(elsewhere.diagnostics, []);
}

#[test]
fn a_stale_damaged_or_missing_side_file_is_named_and_left_out() {
    let plain = panel(|surface| surface);
    let with_shader = panel(|surface| Surface {
        extra: vec![Chunk::new(b"SHDR").s0("UViewShader")],
        ..surface
    });
    let triangle = "2\n1\nPanel\npanel.png\n1\n0 3\n0 0 0\n0 1 0\n1 1 0\n";

    for (converted, cause) in [
        (
            harness()
                .with("input.uv", version_2(2).into())
                .convert(&plain),
            "2 polygons where the object has 1",
        ),
        (
            harness().with("input.uv", triangle.into()).convert(&plain),
            "corners for polygon 0",
        ),
        (
            harness()
                .with("input.uv", "2\n1\nPanel\n".into())
                .convert(&plain),
            "line 3",
        ),
        (harness().convert(&with_shader), "not found"),
    ] {
        let message = &converted.find(Code::SideFileUnusable).expect(cause).message;
        assert!(
            message.contains("input.uv") && message.contains(cause),
            "{message}"
        );
        assert!(converted.asset().json["images"].is_null());
        assert_eq!(converted.diagnostics.len(), 1);
    }
}

#[test]
fn a_side_file_is_a_dependency_even_before_it_exists() {
    let folder = Folder::new();
    folder
        .write("in/quad.lwo", panel(|surface| surface))
        .write("in/panel.png", flat_png([204, 0, 0]));
    let run = || {
        folder
            .convert(&["in", "-o", "out", "--incremental", "--depfile", "out.d"])
            .files
            .remove(0)
    };
    assert_eq!(
        [run().status, run().status],
        [Status::Converted, Status::UpToDate]
    );

    folder.write("in/quad.uv", version_2(1));
    let report = run();
    assert_eq!(
        [report.status, run().status],
        [Status::Converted, Status::UpToDate]
    );
    assert!(
        report
            .dependencies
            .iter()
            .any(|path| path.ends_with("quad.uv"))
    );
    assert!(
        String::from_utf8(folder.read("out.d"))
            .unwrap()
            .contains("quad.uv")
    );
    assert_wears_the_side_file(&Asset::read(&folder.read("out/quad.glb")));

    folder.write("in/quad.uv", version_2(2));
    assert_eq!(run().diagnostics[0].code, Code::SideFileUnusable);
}

#[test]
fn a_side_file_is_found_in_an_archive_in_memory() {
    let archive = Packing::Zip.pack(&[
        Member::new("cars/quad.lwo", panel(|surface| surface)),
        Member::new("cars/quad.uv", version_4()),
        Member::new("cars/panel.png", flat_png([204, 0, 0])),
    ]);
    let files = MemoryTree::from_iter([("game.zip", archive)]);
    let report = Batch::new(["game.zip"])
        .run_in_memory(&files)
        .unwrap()
        .report
        .files
        .remove(0);

    assert!(
        report
            .dependencies
            .iter()
            .any(|path| path.starts_with("game.zip"))
    );
    assert_eq!(report.statistics.images, 1);
    assert_eq!(report.diagnostics, []);
}

#[test]
fn no_cut_or_altered_side_file_does_harm() {
    for bytes in [version_2(1), version_4()].map(String::into_bytes) {
        for at in 0..bytes.len() {
            let mut altered = bytes.clone();
            altered[at] = b'9';
            rightwave_tests::fuzz::side_file(&altered);
            rightwave_tests::fuzz::side_file(&bytes[..at]);
        }
    }
}
