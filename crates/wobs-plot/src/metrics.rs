//! The width of text, from a table, so that SVG needs no font and no reader of fonts.

/// Text is measured in the first. The others are narrower, so it fits wherever it is shown.
pub(crate) const FAMILIES: &str = "DejaVu Sans,Helvetica,Arial,sans-serif";
/// No glyph of another font is expected to be wider than these, in ems.
const WIDEST_LETTER: f64 = 1.05;
const WIDEST_EMOJI: f64 = 1.35;
/// From here on, browsers prefer a colour font to the one that is asked for.
const FIRST_EMOJI: char = '\u{1f000}';

/// For each character of DejaVu Sans in order, its code as a `u32` and its advance in thousandths of
/// an em as an `f32`, both little-endian.
const ADVANCES: &[u8] = include_bytes!("../fonts/dejavu-sans-advances.bin");

/// The width of a character, in ems.
pub(crate) fn advance(character: char) -> f64 {
    let (records, _) = ADVANCES.as_chunks::<4>().0.as_chunks::<2>();
    match records.binary_search_by_key(&u32::from(character), |[code, _]| u32::from_le_bytes(*code))
    {
        Ok(index) => f64::from(f32::from_le_bytes(records[index][1])) / 1000.0,
        Err(_) if character < FIRST_EMOJI => WIDEST_LETTER,
        Err(_) => WIDEST_EMOJI,
    }
}

#[cfg(all(test, feature = "png"))]
mod tests {
    use skrifa::instance::{LocationRef, Size};
    use skrifa::{FontRef, MetadataProvider};

    use super::*;

    #[test]
    fn the_table_holds_the_advances_of_the_font() {
        let font = FontRef::new(crate::fonts::main()).unwrap();
        let (glyphs, metrics) =
            (font.charmap(), font.glyph_metrics(Size::new(1000.0), LocationRef::default()));
        let width =
            |character: char| Some((character, metrics.advance_width(glyphs.map(character)?)?));
        let widths: Vec<(char, f32)> = ('\0'..FIRST_EMOJI).filter_map(width).collect();
        let record = |&(character, width): &(char, f32)| {
            [u32::from(character).to_le_bytes(), width.to_le_bytes()].concat()
        };
        let table: Vec<u8> = widths.iter().flat_map(record).collect();
        if std::env::var_os("UPDATE_ADVANCES").is_some() {
            let path = concat!(env!("CARGO_MANIFEST_DIR"), "/fonts/dejavu-sans-advances.bin");
            return std::fs::write(path, table).unwrap();
        }
        assert!(table == ADVANCES, "run this test with UPDATE_ADVANCES=1");
        assert!(widths.iter().all(|&(own, width)| advance(own) == f64::from(width) / 1000.0));
        assert_eq!([advance('故'), advance('🚚')], [WIDEST_LETTER, WIDEST_EMOJI]);
    }
}
