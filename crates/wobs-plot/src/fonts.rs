//! The fonts that the crate carries for PNG.

use std::io::Read;

use flate2::read::GzDecoder;
use skrifa::{FontRef, MetadataProvider};

/// DejaVu Sans: Latin, Greek, Cyrillic, Arabic, Hebrew and more.
pub(crate) fn main() -> &'static [u8] {
    dejavu::sans::regular()
}

/// GNU Unifont: coarse, but it has every character of the Basic Multilingual Plane.
pub(crate) fn last_resort() -> Vec<u8> {
    let packed: &[u8] = include_bytes!("../fonts/unifont-15.0.01.otf.gz");
    let mut font: Vec<u8> = Vec::new();
    GzDecoder::new(packed).read_to_end(&mut font).map_or_else(|_| Vec::new(), |_| font)
}

pub(crate) fn has_glyph(font: &[u8], index: u32, character: char) -> bool {
    FontRef::from_index(font, index).is_ok_and(|font| font.charmap().map(character).is_some())
}
