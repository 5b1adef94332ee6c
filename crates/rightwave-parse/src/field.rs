//! The scalars inside chunks, as nom parsers that are named after the format's own types.
//!
//! Source: "Data Types" in the LightWave SDK's `filefmts/lwo2.html`. All numbers are big-endian.

use nom::Parser;
use nom::bytes::complete::{tag, take_till};
use nom::combinator::{cond, opt};
use nom::number::complete::{be_f32, be_f64, be_i16, be_i32, be_u8, be_u16, be_u32};

use crate::cursor::{Cursor, Grammar, Mismatch, Parsed};
use crate::error::{Log, Place, WarningKind};
use crate::number::{BAD_NUMBER, is_sane};
use crate::text::Text;
use crate::texture::Animated;

/// A chunk's four-letter name.
pub(crate) type Id = [u8; 4];

/// The chunk that fields belong to.
#[derive(Clone, Copy)]
pub(crate) struct Owner<'a> {
    pub place: Place,
    pub log: &'a Log,
}

/// The fields of a chunk that are still to be read.
pub(crate) type Fields<'a> = Cursor<'a, Owner<'a>>;

pub(crate) fn u1(input: Fields) -> Parsed<Fields, u8> {
    input.lift(be_u8)
}

pub(crate) fn u2(input: Fields) -> Parsed<Fields, u16> {
    input.lift(be_u16)
}

pub(crate) fn i2(input: Fields) -> Parsed<Fields, i16> {
    input.lift(be_i16)
}

pub(crate) fn u4(input: Fields) -> Parsed<Fields, u32> {
    input.lift(be_u32)
}

pub(crate) fn i4(input: Fields) -> Parsed<Fields, i32> {
    input.lift(be_i32)
}

pub(crate) fn id4(input: Fields) -> Parsed<Fields, Id> {
    u4.map(u32::to_be_bytes).parse(input)
}

/// A two-byte switch.
pub(crate) fn switch(input: Fields) -> Parsed<Fields, bool> {
    u2.map(|value| value != 0).parse(input)
}

/// A two-byte code, as the value that it stands for.
pub(crate) fn code<'a, T>(meaning: fn(i64) -> T) -> impl Grammar<Fields<'a>, T> {
    u2.map(move |code| meaning(code.into()))
}

pub(crate) fn f4(input: Fields) -> Parsed<Fields, f32> {
    input.lift(be_f32.map(|value| repaired(value, input.origin)))
}

pub(crate) fn f8(input: Fields) -> Parsed<Fields, f64> {
    input.lift(be_f64.map(|value| repaired(value, input.origin)))
}

fn repaired<T: Copy + Default + Into<f64>>(value: T, owner: Owner) -> T {
    if is_sane(value) {
        return value;
    }

    owner
        .log
        .warn(WarningKind::BadNumber, owner.place, BAD_NUMBER);
    T::default()
}

pub(crate) fn vec12(input: Fields) -> Parsed<Fields, [f32; 3]> {
    (f4, f4, f4).map(<[f32; 3]>::from).parse(input)
}

/// One float in all three places, so that it can stand where a colour can.
pub(crate) fn grey(input: Fields) -> Parsed<Fields, [f32; 3]> {
    f4.map(|value| [value; 3]).parse(input)
}

/// An index of two bytes, or of three after a leading `FF`.
pub(crate) fn vx(input: Fields) -> Parsed<Fields, u32> {
    input.lift(index)
}

/// [`vx`] on plain bytes. It is written as a pattern, being the inner loop of every geometry chunk.
#[inline]
pub(crate) fn index(input: &[u8]) -> Parsed<&[u8], u32> {
    match input {
        [0xFF, a, b, c, rest @ ..] => Ok((rest, u32::from_be_bytes([0, *a, *b, *c]))),
        [a @ ..=0xFE, b, rest @ ..] => Ok((rest, u32::from_be_bytes([0, 0, *a, *b]))),
        _ => Err(nom::Err::Error(Mismatch)),
    }
}

/// [`u2`] on plain bytes, for the same inner loops.
#[inline]
pub(crate) fn short(input: &[u8]) -> Parsed<&[u8], u16> {
    let (bytes, rest) = input.split_first_chunk().ok_or(nom::Err::Error(Mismatch))?;
    Ok((rest, u16::from_be_bytes(*bytes)))
}

/// Several indices in a row.
#[inline(always)]
pub(crate) fn indices<const N: usize>(mut input: &[u8]) -> Parsed<&[u8], [u32; N]> {
    let mut indices = [0; N];
    for slot in &mut indices {
        (input, *slot) = index(input)?;
    }
    Ok((input, indices))
}

/// A string padded to an even length. The end of the chunk may stand for its terminator.
pub(crate) fn s0(input: Fields) -> Parsed<Fields, Text> {
    let (input, text) = input.lift(take_till(|byte| byte == 0))?;
    let (input, _) = input.lift((opt(nul), pad(text.len() + 1)))?;
    Ok((input, text.into()))
}

fn nul(input: &[u8]) -> Parsed<&[u8], &[u8]> {
    tag(&[0][..]).parse(input)
}

/// The byte that follows an odd length. Some writers leave it out, so it is taken only if it is 0.
pub(crate) fn pad<'a>(length: usize) -> impl Grammar<&'a [u8], ()> {
    cond(length % 2 == 1, opt(nul)).map(|_| ())
}

/// A value and the index of its envelope, which some writers leave out.
pub(crate) fn animated<'a, T>(
    value: impl Grammar<Fields<'a>, T>,
) -> impl Grammar<Fields<'a>, Animated<T>> {
    (value, opt(vx)).map(|(value, envelope)| Animated {
        value,
        envelope: envelope.unwrap_or(0),
    })
}

/// The name and the flags that open a plug-in's chunk. Gives `None` if it is switched off.
pub(crate) fn plug_in_name(input: Fields) -> Parsed<Fields, Option<Text>> {
    const DISABLED: u16 = 1;

    (s0, opt(u2))
        .map(|(name, flags)| (flags.unwrap_or(0) & DISABLED == 0).then_some(name))
        .parse(input)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fields<'a>(rest: &'a [u8], log: &'a Log) -> Fields<'a> {
        let place = Place::Byte(0);
        Fields {
            rest,
            origin: Owner { place, log },
        }
    }

    #[test]
    fn an_index_is_long_after_ff() {
        assert_eq!(index(&[0xFE, 0xFF, 7]), Ok((&[7][..], 0xFEFF)));
        assert_eq!(index(&[0xFF, 1, 2, 3]), Ok((&[][..], 0x01_0203)));
        assert!(index(&[0xFF, 1, 2]).is_err());
    }

    #[test]
    fn a_string_may_lack_its_pad_or_its_terminator() {
        let log = Log::default();
        let read = fields(b"ab\0\0c\0de\0fg", &log).read((s0, s0, s0, s0));
        let expected = ("ab".into(), "c".into(), "de".into(), "fg".into());
        assert_eq!(read, Some(expected));
    }

    #[test]
    fn an_envelope_index_is_optional() {
        let log = Log::default();
        let envelope = |bytes| fields(bytes, &log).read(animated(f4)).unwrap().envelope;
        assert_eq!(envelope(b"\x3F\x80\0\0\0\x07"), 7);
        assert_eq!(envelope(b"\x3F\x80\0\0"), 0);
    }

    #[test]
    fn nan_is_read_as_zero_with_a_warning() {
        let log = Log::default();
        assert_eq!(fields(&f32::NAN.to_be_bytes(), &log).read(f4), Some(0.0));
        assert_eq!(log.take_warnings()[0].kind, WarningKind::BadNumber);
    }
}
