//! Surfaces, in the layout of each generation.

use super::chunk::Chunk;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Projection {
    Planar,
    Cylindrical,
    Spherical,
    Cubic,
    Front,
    Uv,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    X,
    Y,
    Z,
}

#[derive(Clone, Debug)]
pub struct Texture {
    pub channel: [u8; 4],
    /// The stored path, or the name of a procedural.
    pub source: Vec<u8>,
    /// The value of a procedural; `None` for an image.
    pub procedural: Option<[f32; 3]>,
    /// What follows a procedural's name.
    pub parameters: Vec<u8>,
    /// The sub-chunks of a gradient, if this is one.
    pub gradient: Vec<Chunk>,
    /// Its shape (0 cubic, 1 spherical, 2 to 4 along X to Z), and the loss per metre.
    pub falloff: Option<(u16, [f32; 3])>,
    pub projection: Projection,
    pub axis: Axis,
    pub uv_map: String,
    pub center: [f32; 3],
    pub size: [f32; 3],
    pub rotation: [f32; 3],
    pub world: bool,
    pub reference: String,
    /// 0 reset, 1 repeat, 2 mirror, 3 edge.
    pub wrap: [u16; 2],
    pub wrap_amount: [f32; 2],
    /// 0 normal, 1 subtract, 2 difference, 3 multiply, 4 divide, 5 alpha, 7 add.
    pub blend: u16,
    pub opacity: f32,
    pub invert: bool,
    pub enabled: bool,
}

impl Texture {
    /// On the UV map `UV`.
    pub fn image(channel: &[u8; 4], path: impl AsRef<[u8]>) -> Self {
        Self {
            channel: *channel,
            source: path.as_ref().into(),
            procedural: None,
            parameters: Vec::new(),
            gradient: Vec::new(),
            falloff: None,
            projection: Projection::Uv,
            axis: Axis::Z,
            uv_map: "UV".into(),
            center: [0.0; 3],
            size: [1.0; 3],
            rotation: [0.0; 3],
            world: false,
            reference: "(none)".into(),
            wrap: [1, 1],
            wrap_amount: [1.0; 2],
            blend: 0,
            opacity: 1.0,
            invert: false,
            enabled: true,
        }
    }

    pub fn projected(
        channel: &[u8; 4],
        path: impl AsRef<[u8]>,
        projection: Projection,
        axis: Axis,
    ) -> Self {
        Self {
            projection,
            axis,
            ..Self::image(channel, path)
        }
    }

    fn block(&self, ordinal: usize, images: &mut Vec<Vec<u8>>) -> Chunk {
        let header = Chunk::form(if self.procedural.is_some() {
            b"PROC"
        } else if !self.gradient.is_empty() {
            b"GRAD"
        } else {
            b"IMAP"
        })
        .s0([0x80 + ordinal as u8])
        .with([
            Chunk::new(b"CHAN").bytes(&self.channel),
            Chunk::form(b"OPAC").u2(self.blend).fixed(&[self.opacity]),
            Chunk::new(b"ENAB").u2(self.enabled.into()),
            Chunk::new(b"NEGA").u2(self.invert.into()),
        ]);
        if !self.gradient.is_empty() {
            return Chunk::form(b"BLOK")
                .with([header])
                .with(self.gradient.clone());
        }

        let falloff = self
            .falloff
            .map(|(shape, rates)| Chunk::form(b"FALL").u2(shape).fixed(&rates));
        let placement = Chunk::form(b"TMAP").with([
            Chunk::form(b"CNTR").fixed(&self.center),
            Chunk::form(b"SIZE").fixed(&self.size),
            Chunk::form(b"ROTA").fixed(&self.rotation),
            Chunk::new(b"OREF").s0(&self.reference),
            Chunk::new(b"CSYS").u2(self.world.into()),
        ]);
        let block = Chunk::form(b"BLOK").with([header, placement.with(falloff)]);
        if let Some(value) = self.procedural {
            return block.with([
                Chunk::new(b"VALU").floats(&value),
                Chunk::new(b"AXIS").u2(self.axis as u16),
                Chunk::form(b"FUNC")
                    .s0(&self.source)
                    .bytes(&self.parameters),
            ]);
        }
        images.push(self.source.clone());
        block.with([
            Chunk::new(b"PROJ").u2(self.projection as u16),
            Chunk::new(b"AXIS").u2(self.axis as u16),
            Chunk::new(b"IMAG").vx(images.len() as u32),
            Chunk::new(b"WRAP").u2(self.wrap[0]).u2(self.wrap[1]),
            Chunk::form(b"WRPW").fixed(&self.wrap_amount[..1]),
            Chunk::form(b"WRPH").fixed(&self.wrap_amount[1..]),
            Chunk::new(b"VMAP").s0(&self.uv_map),
        ])
    }

    fn classic(&self) -> [Chunk; 9] {
        let id = [self.channel[0], b'T', b'E', b'X'];
        let flags =
            1 << self.axis as u16 | u16::from(self.world) << 3 | u16::from(self.invert) << 4 | 0x20;
        let [across, up] = self.wrap.map(|wrap| [0, 2, 3, 1][usize::from(wrap)]);
        [
            Chunk::new(&id).s0(format!("{:?} Image Map", self.projection)),
            Chunk::new(b"TIMG").s0(&self.source),
            Chunk::new(b"TFLG").u2(flags),
            Chunk::new(b"TWRP").u2(across).u2(up),
            Chunk::new(b"TSIZ").floats(&self.size),
            Chunk::new(b"TCTR").floats(&self.center),
            Chunk::new(b"TOPC").f4(self.opacity),
            Chunk::new(b"TFP0").f4(self.wrap_amount[0]),
            Chunk::new(b"TFP1").f4(self.wrap_amount[1]),
        ]
    }

    fn node_data(&self) -> Vec<Chunk> {
        let parameter = |id, value: f32| {
            Chunk::form(id).with([Chunk::form(b"VPRM")
                .u4(3)
                .u4(0)
                .with([Chunk::form(b"VPVL").fixed(&[value])])])
        };
        vec![
            Chunk::form(b"IIMG")
                .with([Chunk::form(b"CLIP").with([Chunk::form(b"STIL").s0(&self.source)])]),
            Chunk::new(b"IMAP").u4(self.projection as u32),
            Chunk::new(b"IUVI").s0(&self.uv_map),
            parameter(b"IUTD", self.wrap_amount[0]),
            parameter(b"IVTD", self.wrap_amount[1]),
        ]
    }
}

/// The ID of each channel, and its name as a node's input. Only LWO3 has the last four.
const INPUTS: [(&[u8; 4], &str); 13] = [
    (b"COLR", "Color"),
    (b"DIFF", "Diffuse"),
    (b"LUMI", "Luminosity"),
    (b"SPEC", "Specular"),
    (b"GLOS", "Glossiness"),
    (b"REFL", "Reflection"),
    (b"TRAN", "Transparency"),
    (b"RIND", "Refraction Index"),
    (b"BUMP", "Bump"),
    (b"ROUG", "Roughness"),
    (b"METL", "Metallic"),
    (b"COAT", "Clearcoat"),
    (b"NRML", "Normal"),
];

#[derive(Clone, Debug, Default)]
pub struct Surface {
    pub name: Vec<u8>,
    pub source: String,
    pub color: Option<[f32; 3]>,
    /// By the channel's LWO2 ID.
    pub values: Vec<([u8; 4], f32)>,
    /// In radians.
    pub smoothing: Option<f32>,
    pub double_sided: bool,
    /// From the bottom up.
    pub textures: Vec<Texture>,
    /// In LWO3, a Principled BSDF with image nodes rather than a Standard material with layers.
    pub principled: bool,
    /// Written last, as they are.
    pub extra: Vec<Chunk>,
}

impl Surface {
    pub fn new(name: impl AsRef<[u8]>, color: [f32; 3]) -> Self {
        Self {
            name: name.as_ref().into(),
            color: Some(color),
            ..Self::default()
        }
    }

    pub fn set(mut self, channel: &[u8; 4], value: f32) -> Self {
        self.values.push((*channel, value));
        self
    }

    pub fn smooth(self, degrees: f32) -> Self {
        Self {
            smoothing: Some(degrees.to_radians()),
            ..self
        }
    }

    pub fn textured(mut self, texture: Texture) -> Self {
        self.textures.push(texture);
        self
    }

    fn value(&self, channel: &[u8; 4]) -> Option<f32> {
        self.values
            .iter()
            .find(|(id, _)| id == channel)
            .map(|(_, value)| *value)
    }

    fn header(&self) -> Chunk {
        let sides = self.double_sided.then(|| Chunk::new(b"SIDE").u2(3));
        Chunk::form(b"SURF")
            .s0(&self.name)
            .s0(&self.source)
            .with(sides)
            .with(self.smoothing.map(|angle| Chunk::new(b"SMAN").f4(angle)))
    }

    pub(super) fn lwo2(&self, images: &mut Vec<Vec<u8>>) -> Chunk {
        // The ordinals, not the order in the file, say which layer is on top.
        let blocks = self
            .textures
            .iter()
            .enumerate()
            .rev()
            .map(|(ordinal, texture)| texture.block(ordinal, images));
        (self
            .header()
            .with(self.color.map(|color| Chunk::new(b"COLR").fixed(&color))))
        .with(
            self.values
                .iter()
                .map(|(id, value)| Chunk::new(id).fixed(&[*value])),
        )
        .with(blocks)
        .with(self.extra.clone())
    }

    pub(super) fn classic(&self) -> Chunk {
        let [r, g, b] = self
            .color
            .unwrap_or_default()
            .map(|value| (value * 255.0).round() as u8);
        let flags = u16::from(self.smoothing.is_some()) << 2
            | u16::from(self.double_sided) << 8
            | u16::from(self.value(b"ADTR").is_some()) << 9;
        let percentage = |id: &[u8; 4], default| {
            self.value(id)
                .or(default)
                .map(|value| Chunk::new(id).u2((value * 256.0) as u16))
        };
        (Chunk::new(b"SURF").s0(&self.name).with([
            Chunk::new(b"COLR").bytes(&[r, g, b, 0]),
            Chunk::new(b"FLAG").u2(flags),
        ]))
        .with(percentage(b"DIFF", Some(1.0)))
        .with(
            [b"LUMI", b"SPEC", b"REFL", b"TRAN"]
                .into_iter()
                .filter_map(|id| percentage(id, None)),
        )
        .with(
            self.value(b"GLOS").map(|gloss| {
                Chunk::new(b"GLOS").u2(libm::exp2f(10.0 * gloss + 2.0).round() as u16)
            }),
        )
        .with(self.smoothing.map(|angle| Chunk::new(b"SMAN").f4(angle)))
        .with(self.textures.iter().flat_map(Texture::classic))
        .with(self.extra.clone())
    }

    pub(super) fn lwo3(&self, images: &mut Vec<Vec<u8>>) -> Chunk {
        let node = |kind: &str, name: &str, data: Vec<Chunk>| {
            [
                Chunk::new(b"NSRV").s0(kind),
                Chunk::form(b"NTAG").with([
                    Chunk::new(b"NNME").s0(name),
                    Chunk::form(b"NDTA").with(data),
                ]),
            ]
        };
        let wire = |to: &str, input: &str, from: &str, output: &str| {
            [
                (b"INME", to),
                (b"IINM", input),
                (b"IINN", from),
                (b"IONM", output),
            ]
            .map(|(id, text)| Chunk::new(id).s0(text))
        };
        let material = |id, entries: Vec<Chunk>| {
            vec![
                Chunk::form(id)
                    .with([Chunk::form(b"META").with([Chunk::form(b"ADAT").with(entries)])]),
            ]
        };
        let entry = |name: &str, values: &[f32], blocks: Vec<Chunk>| {
            let numbers = values
                .iter()
                .fold(Chunk::form(b"VALU").u4(values.len() as u32), |chunk, &v| {
                    chunk.bytes(&f64::from(v).to_be_bytes())
                });
            let holder = Chunk::form(b"VALU").s0(if values.len() == 3 {
                "vparam3"
            } else {
                "vparam"
            });
            Chunk::form(b"ENTR").with([
                Chunk::new(b"NAME").s0(name),
                holder.with([numbers, Chunk::form(b"TXTR").with(blocks)]),
            ])
        };
        // Real files keep materials that are wired to nothing.
        let leftover = node(
            "Standard",
            "Leftover",
            material(b"SATR", vec![entry("Color", &[1.0, 0.0, 1.0], Vec::new())]),
        );
        let (mut nodes, mut wires) = (
            [node("Surface", "Surface", Vec::new()), leftover].concat(),
            Vec::from(wire("Surface", "Material", "Wired", "Material")),
        );
        let mut entries = Vec::new();
        for (id, name) in INPUTS {
            let mut blocks = Vec::new();
            for (ordinal, texture) in self
                .textures
                .iter()
                .enumerate()
                .filter(|(_, texture)| texture.channel == *id)
            {
                if self.principled {
                    nodes.extend(node(
                        if name == "Normal" {
                            "NormalMap"
                        } else {
                            "Image"
                        },
                        name,
                        texture.node_data(),
                    ));
                    wires.extend(wire("Wired", name, name, "Color"));
                } else {
                    blocks.push(texture.block(ordinal, images));
                }
            }
            let values = if name == "Color" {
                self.color.map(Vec::from)
            } else {
                self.value(id).map(|value| vec![value])
            };
            entries.extend(values.map(|values| entry(name, &values, blocks)));
        }
        let (kind, id) = if self.principled {
            ("Principled BSDF", b"ATTR")
        } else {
            ("Standard", b"SATR")
        };
        nodes.extend(node(kind, "Wired", material(id, entries)));
        let root = Chunk::form(b"NROT").with([Chunk::new(b"NSTA").u2(1)]);
        self.header()
            .with([Chunk::form(b"NODS").with([
                root,
                Chunk::form(b"NNDS").with(nodes),
                Chunk::form(b"NCON").with(wires),
            ])])
            .with(self.extra.clone())
    }

    /// A mask and a material for each surface. Modo's colours are linear.
    pub(super) fn modo_items(surfaces: &[Self]) -> Vec<Chunk> {
        let names = ["diffAmt", "smAngle", "dblSided"]
            .into_iter()
            .fold(Chunk::new(b"CHNM").u4(3), Chunk::s0);
        let items = (0..).step_by(2).zip(surfaces).flat_map(|(id, surface)| {
            let linear = surface
                .color
                .unwrap_or_default()
                .map(|value| libm::powf((value + 0.055) / 1.055, 2.4));
            let color = ["R", "G", "B"].into_iter().zip(linear).fold(
                Chunk::new(b"CHNV").s0("diffCol").u2(2).u2(3),
                |c, (name, v)| c.s0(name).f4(v),
            );
            let material = Chunk::new(b"ITEM")
                .s0("advancedMaterial")
                .s0("")
                .u4(id + 1)
                .with([
                    Chunk::new(b"LINK").s0("parent").u4(id).u4(0),
                    color,
                    Chunk::new(b"CHAN")
                        .vx(0)
                        .u2(2)
                        .f4(surface.value(b"DIFF").unwrap_or(1.0)),
                    Chunk::new(b"CHAN")
                        .vx(1)
                        .u2(2)
                        .f4(surface.smoothing.unwrap_or(0.0)),
                    Chunk::new(b"CHAN")
                        .vx(2)
                        .u2(1)
                        .u4(surface.double_sided.into()),
                ]);
            [
                Chunk::new(b"ITEM")
                    .s0("mask")
                    .s0("")
                    .u4(id)
                    .with([Chunk::new(b"CHNS").s0("ptag").s0(&surface.name)]),
                material,
            ]
        });
        [names].into_iter().chain(items).collect()
    }
}
