//! The IFF container: chunks, and the scalars inside them.

use nom::Parser;
use nom::bytes::complete::take_till;
use nom::number::complete::{be_f32, be_f64, be_i16, be_u8, be_u16, be_u32};

use crate::error::Log;
use crate::texture::Animated;
use crate::{Place, Text, WarningKind, is_sane};

/// A chunk's four-letter name.
pub(crate) type Id = [u8; 4];

/// A field runs past the end of its chunk.
#[derive(Debug)]
pub(crate) struct Short;

impl nom::error::ParseError<&[u8]> for Short {
    fn from_error_kind(_: &[u8], _: nom::error::ErrorKind) -> Self {
        Self
    }

    fn append(_: &[u8], _: nom::error::ErrorKind, other: Self) -> Self {
        other
    }
}

pub(crate) type Read<T = ()> = Result<T, Short>;

/// How the chunks inside a chunk are framed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Framing {
    /// Two-byte lengths, as up to LWO2.
    Narrow,
    /// Four-byte lengths. A container is a `FORM` whose own fields are in a chunk named by four spaces.
    Wide,
}

/// One chunk. A `FORM` goes by its type.
#[derive(Clone, Copy)]
pub(crate) struct Chunk<'a> {
    pub id: Id,
    pub data: &'a [u8],
    offset: usize,
    data_offset: usize,
    is_form: bool,
    framing: Framing,
    pub log: &'a Log,
}

impl<'a> Chunk<'a> {
    fn new(id: Id, data: &'a [u8], offset: usize, header: usize, framing: Framing, log: &'a Log) -> Self {
        let plain = Self { id, data, offset, data_offset: offset + header, is_form: false, framing, log };
        match data.split_first_chunk() {
            Some((id, data)) if &plain.id == b"FORM" => {
                Self { id: *id, data, data_offset: offset + header + 4, is_form: true, framing: Framing::Wide, ..plain }
            }
            _ => plain,
        }
    }

    pub fn place(&self) -> Place {
        Place::Chunk(self.id, self.offset)
    }

    /// Runs `read` on the chunk's fields. Fields that run short cost only this chunk.
    pub fn read<T>(&self, read: impl FnOnce(&mut Fields<'a>) -> Read<T>) -> Option<T> {
        let mut fields = Fields { rest: self.data, chunk: *self };
        if self.is_form {
            let own = self.children().next().filter(|first| &first.id == b"    ");
            fields.rest = own.map_or(&[], |own| own.data);
        }
        let result = read(&mut fields);
        if result.is_err() {
            self.log.warn(WarningKind::Malformed, self.place(), "a chunk ends inside a field; the rest of it is lost");
        }
        result.ok()
    }

    /// The chunks inside a chunk that has no fields of its own.
    pub fn children(&self) -> Children<'a> {
        Children { rest: self.data, parent: *self }
    }

    pub fn child(&self, id: &Id) -> Option<Chunk<'a>> {
        self.children().find(|child| &child.id == id)
    }
}

/// Walks the chunks inside a chunk.
pub(crate) struct Children<'a> {
    rest: &'a [u8],
    parent: Chunk<'a>,
}

impl<'a> Children<'a> {
    /// Runs `read` on the ID and fields of each chunk.
    pub fn read_each(self, mut read: impl FnMut(&Id, &mut Fields<'a>) -> Read) {
        for chunk in self {
            chunk.read(|fields| read(&chunk.id, fields));
        }
    }
}

impl<'a> Iterator for Children<'a> {
    type Item = Chunk<'a>;

    fn next(&mut self) -> Option<Chunk<'a>> {
        let Chunk { framing, log, .. } = self.parent;
        let rest = std::mem::take(&mut self.rest);
        let offset = self.parent.data_offset + self.parent.data.len() - rest.len();
        let mut header = Fields { rest, chunk: self.parent };
        let id = header.id().ok().filter(|id| id != &[0; 4])?;
        let length = match framing {
            Framing::Narrow => usize::from(header.u2().ok()?),
            Framing::Wide => header.u4().ok()? as usize,
        };
        if !is_id(&id) {
            log.warn(WarningKind::Malformed, self.parent.place(), "a chunk is garbled; the rest of it is lost");
            return None;
        }
        if length > header.rest.len() {
            let cause = "a chunk is longer than the one that holds it; what follows it there is lost";
            log.warn(WarningKind::Malformed, Place::Chunk(id, offset), cause);
        }
        let (data, after) = header.rest.split_at(length.min(header.rest.len()));
        self.rest = skip_pad(after, length);
        Some(Chunk::new(id, data, offset, rest.len() - header.rest.len(), framing, log))
    }
}

/// Some writers leave out the pad after an odd length, so it is skipped only if it is 0.
fn skip_pad(after: &[u8], length: usize) -> &[u8] {
    if length % 2 == 1 { after.strip_prefix(&[0]).unwrap_or(after) } else { after }
}

fn is_id(id: &[u8]) -> bool {
    id.iter().all(|byte| (b' '..=b'~').contains(byte))
}

/// Reads the fields of a chunk in order.
pub(crate) struct Fields<'a> {
    pub rest: &'a [u8],
    pub chunk: Chunk<'a>,
}

impl<'a> Fields<'a> {
    #[inline]
    fn run<T>(&mut self, mut parser: impl Parser<&'a [u8], Output = T, Error = Short>) -> Read<T> {
        let (rest, value) = parser.parse(self.rest).map_err(|_| Short)?;
        self.rest = rest;
        Ok(value)
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// The chunks that follow the fields read so far.
    pub fn children(&self) -> Children<'a> {
        if self.chunk.is_form { self.chunk.children() } else { Children { rest: self.rest, parent: self.chunk } }
    }

    #[inline]
    pub fn bytes(&mut self, count: usize) -> Read<&'a [u8]> {
        self.rest.split_off(..count).ok_or(Short)
    }

    pub fn id(&mut self) -> Read<Id> {
        self.u4().map(u32::to_be_bytes)
    }

    pub fn u1(&mut self) -> Read<u8> {
        self.run(be_u8)
    }

    #[inline]
    pub fn u2(&mut self) -> Read<u16> {
        self.run(be_u16)
    }

    pub fn i2(&mut self) -> Read<i16> {
        self.run(be_i16)
    }

    pub fn u4(&mut self) -> Read<u32> {
        self.run(be_u32)
    }

    /// An index of two bytes, or of three after a leading `FF`.
    #[inline]
    pub fn vx(&mut self) -> Read<u32> {
        // Written out rather than with nom: this is the inner loop of every geometry chunk.
        let (index, rest) = match self.rest {
            [0xFF, a, b, c, rest @ ..] => (u32::from_be_bytes([0, *a, *b, *c]), rest),
            [a @ ..=0xFE, b, rest @ ..] => (u32::from_be_bytes([0, 0, *a, *b]), rest),
            _ => return Err(Short),
        };
        self.rest = rest;
        Ok(index)
    }

    #[inline]
    fn repaired<T: Copy + Default + Into<f64>>(&self, value: T) -> T {
        if is_sane(value) {
            return value;
        }
        self.chunk.log.warn(WarningKind::BadNumber, self.chunk.place(), crate::BAD_NUMBER);
        T::default()
    }

    #[inline]
    pub fn f4(&mut self) -> Read<f32> {
        self.run(be_f32).map(|value| self.repaired(value))
    }

    pub fn f8(&mut self) -> Read<f64> {
        self.run(be_f64).map(|value| self.repaired(value))
    }

    pub fn vec12(&mut self) -> Read<[f32; 3]> {
        Ok([self.f4()?, self.f4()?, self.f4()?])
    }

    /// A string padded to an even length. The end of the chunk may stand for its terminator.
    pub fn s0(&mut self) -> Read<Text> {
        let text = self.run(take_till(|byte| byte == 0))?;
        self.rest = skip_pad(self.rest.get(1..).unwrap_or_default(), text.len() + 1);
        Ok(text.into())
    }

    /// A value and its envelope, which some writers leave out.
    pub fn animated<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<Animated<T>> {
        Ok(Animated { value: read(self)?, envelope: self.vx().unwrap_or(0) })
    }
}

/// Splits the `FORM` at `start` into its chunks, finding the way back after a wrong length.
///
/// `known` lists the IDs to trust when searching for the next chunk.
pub(crate) fn top_level<'a>(bytes: &'a [u8], start: usize, known: &[&Id], log: &'a Log) -> Vec<Chunk<'a>> {
    let walker = Walker { bytes, known, declared_end: header_at(bytes, start).map_or(0, |header| header.end) };
    let mut chunks = Vec::new();
    let mut at = start + 12;
    while !walker.is_end(at) {
        let Some(Header { id, end }) = header_at(bytes, at) else { break };
        let next = bytes.get(end..).map(|after| bytes.len() - skip_pad(after, end - at).len());
        let (end, next) = match next {
            Some(next) if walker.is_end(next) || walker.is_chunk(next) => (end, next),
            _ => match walker.search(at + 8) {
                Some(found) => {
                    let cause = "a chunk's length is wrong, or the chunk after it is garbled; data there may be lost";
                    log.warn(WarningKind::Malformed, Place::Chunk(id, at), cause);
                    (found, found)
                }
                None => {
                    walker.report_bad_tail(Place::Chunk(id, at), end, log);
                    let data = &bytes[at + 8..end.min(bytes.len())];
                    chunks.push(Chunk::new(id, data, at, 8, Framing::Narrow, log));
                    return chunks;
                }
            },
        };
        if !is_id(&id) {
            log.warn(WarningKind::Malformed, Place::Byte(at), "a chunk's ID is garbled; the chunk is lost");
        }
        chunks.push(Chunk::new(id, &bytes[at + 8..end], at, 8, Framing::Narrow, log));
        at = next;
    }
    // Some writers count the eight header bytes into the length.
    if walker.declared_end > bytes.len() + 8 {
        walker.report_bad_tail(Place::Byte(bytes.len()), walker.declared_end, log);
    }
    chunks
}

struct Header {
    id: Id,
    end: usize,
}

fn header_at(bytes: &[u8], at: usize) -> Option<Header> {
    let (id, rest) = bytes.get(at..)?.split_first_chunk()?;
    let length = u32::from_be_bytes(*rest.first_chunk()?);
    Some(Header { id: *id, end: (at + 8).saturating_add(length as usize) })
}

struct Walker<'a> {
    bytes: &'a [u8],
    known: &'a [&'a Id],
    declared_end: usize,
}

impl Walker<'_> {
    fn is_known(&self, at: usize) -> bool {
        header_at(self.bytes, at).is_some_and(|header| self.known.contains(&&header.id))
    }

    /// Whatever follows the declared end is padding, unless it is plainly another chunk.
    fn is_end(&self, at: usize) -> bool {
        at + 8 > self.bytes.len() || (at.abs_diff(self.declared_end) <= 1 && !self.is_known(at))
    }

    fn leads_on(&self, at: usize) -> bool {
        header_at(self.bytes, at).filter(|header| header.end <= self.bytes.len()).is_some_and(|header| {
            let next = header.end + (header.end - at) % 2;
            self.is_end(next) || self.is_known(next)
        })
    }

    fn is_chunk(&self, at: usize) -> bool {
        let fits = |header: Header| is_id(&header.id) && header.end <= self.bytes.len();
        self.is_known(at) || header_at(self.bytes, at).is_some_and(fits) || self.leads_on(at)
    }

    fn search(&self, from: usize) -> Option<usize> {
        (from..self.bytes.len())
            .find(|&at| self.bytes[at].is_ascii_uppercase() && self.is_known(at) && self.leads_on(at))
    }

    fn report_bad_tail(&self, place: Place, end: usize, log: &Log) {
        let length = self.bytes.len();
        if self.declared_end > length {
            let cause = format!("the file is cut short at {length} of {} bytes; the rest is lost", self.declared_end);
            log.warn(WarningKind::Truncated, place, cause);
        } else if end > length {
            log.warn(WarningKind::Malformed, place, "a chunk's length passes the end of the file");
        } else if self.bytes[end..].iter().any(|&byte| byte != 0 && byte != 0x1A) {
            log.warn(WarningKind::Malformed, place, "no chunk follows this one; the rest of the file is lost");
        }
    }
}
