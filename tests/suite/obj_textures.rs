//! The textures of a surface on OBJ's one UV set.

use rightwave::Format;

use crate::baked::{BASE, Baked, fractal_noise, wall};

#[test]
fn obj_gets_the_same_textures_on_its_one_uv_set() {
    for side in [1.0, 100.0] {
        let textures = [fractal_noise(b"COLR", 0.2), fractal_noise(b"BUMP", 0.3)];
        let Baked {
            converted,
            asset,
            drawn,
            ..
        } = Baked::color(wall(side), textures);
        let files = converted.write(Format::Obj);

        for slot in [BASE, "/normalTexture"] {
            let image = asset.image_bytes(drawn.material.pointer(slot).unwrap());
            assert!(files.iter().any(|file| file == image), "{side}: {slot}");
        }
    }
}
