use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn body(text: String, separator: u8) -> TextBody {
    TextBody { text, from: 0, first_row: 1, separator, width: 3 }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_number_of_pieces_reads_as_one(
        text in "([ab1é.,,,;\" #\n\n]|\"\n,\"|1\\.234|\r\n){0,80}\n",
        separator in prop::sample::select(vec![b',', b';', b' ']),
        pieces in 2..40usize,
    ) {
        let wanted = [(0, Want::Text), (1, Want::Numbers), (1, Want::Text), (2, Want::Numbers)];
        let body = body(text, separator);
        let read = |pieces| format!("{:?}", body.load_in(pieces, &wanted));
        prop_assert_eq!(read(pieces), read(1));
    }

    #[test]
    fn numbers_are_those_of_the_standard_library(
        cells in prop::collection::vec("-?[0-9]{1,10}(\\.[0-9]{0,12})?(E-?[0-9])?", 1..30),
    ) {
        let loaded = body(cells.join("\n") + "\n", b',').load_in(1, &[(0, Want::Numbers)]).unwrap();
        let Raw::Numbers(values) = &loaded.columns[0] else { panic!("all are plain") };
        prop_assert!(values.iter().copied().eq(cells.iter().map(|cell| cell.parse::<f64>().unwrap())));
    }

    #[test]
    fn fields_are_those_that_the_csv_crate_wrote(
        rows in prop::collection::vec(prop::array::uniform3("[a1é,\"]([a,\" \n]{0,4}[b,\"])?"), 1..20),
        pieces in 1..10usize,
    ) {
        let mut writer = csv::Writer::from_writer(Vec::new());
        rows.iter().for_each(|row| writer.write_record(row).unwrap());
        let text = String::from_utf8(writer.into_inner().unwrap()).unwrap();
        let loaded = body(text, b',').load_in(pieces, &[0, 1, 2].map(|at| (at, Want::Text))).unwrap();
        for (field, column) in loaded.columns.iter().enumerate() {
            let Raw::Text(labels) = column else { panic!("text was asked for") };
            prop_assert!(labels.iter().eq(rows.iter().map(|row| Some(row[field].as_str()))));
        }
    }
}
