//! Totals are skipped and counted, and rows of data that resemble them are not.

use crate::*;

#[track_caller]
fn keeps(text: &str, rows: &[u32], totals: u64) {
    let mut file = open(text);
    assert_eq!(file.rows(), rows, "in:\n{text}");
    let counted = file.notes.left_out.iter().find(|(reason, _)| *reason == "totals");
    assert_eq!(counted.map_or(0, |(_, count)| *count), totals, "in:\n{text}");
    assert_eq!(file.grid.preview[0].len(), rows.len());
}

#[test]
fn subtotals_are_skipped_in_four_languages() {
    for (group, all) in [
        ("Total #", "Grand Total"),
        ("# Total", "TOTAL:"),
        ("Subtotal", "Totals"),
        ("Summe #", "Gesamtsumme"),
        ("# Ergebnis", "Gesamtergebnis"),
        ("Sous-total #", "Total général"),
        ("Suma #", "Total general"),
    ] {
        let [a, b] = ["A", "B"].map(|unit| group.replace('#', unit));
        let text = format!(
            "u;d;c\nA;2024-01-02;5\nA;2024-01-09;7\n{a};;12\nB;2024-03-01;1\n{b};;1\n{all};;13\n"
        );
        keeps(&text, &[2, 3, 5], 3);
        assert_eq!(open(&text).codes(), ["row_skipped"]);
    }
}

#[test]
fn a_full_row_is_a_total_if_it_adds_up() {
    keeps(
        "u,h,n\nA,10,1\nB,30,2\nTotal N,40,3\nC,5,0\nD,6,1\nTotal S,11,1\nTotal,51,4\n",
        &[2, 3, 5, 6],
        3,
    );
    keeps("u,h,n\nA,10,1\nB,30,2\nTotal N,41,3\nC,5,0\n", &[2, 3, 4, 5], 0);
}

#[test]
fn sums_need_no_label() {
    let rows = "u;d;c;w\nA;02.01.2024;1.000,50;EUR\nB;09.01.2024;7,25;EUR\nB;19.01.2024;2,00;EUR\n";
    keeps(&format!("{rows};;1.009,75;EUR\n"), &[2, 3, 4], 1);
    keeps(&format!("{rows}*;;1.009,75;\n"), &[2, 3, 4], 1);
    // A row that has lost its cells is a fault for the caller to report.
    keeps(&format!("{rows};;1.009,00;\n"), &[2, 3, 4, 5], 0);
    keeps("u,d,k,c\nA,1,x,5\nA,2,y,7\nA,,,12\nB,3,x,1\nB,,,1\n,,,13\n", &[2, 3, 5], 3);
}

#[test]
fn a_unit_or_an_event_may_be_called_total() {
    keeps("u,t,e\nA,5,End\nTotal,2,Fail\nTotal,9,End\n", &[2, 3, 4], 0);
    keeps("u,t,e\nA,5,End\nTotal,9,End\n", &[2, 3], 0);
    keeps("u,t,e\nA,5,1\nTotal,2,1\nTotal,9,0\n", &[2, 3, 4], 0);
    keeps("u,t,e,c\nA,5,1,3\nB,5,1,4\nTotal 7,2,1,8\nTotal 7,9,0,\n", &[2, 3, 4, 5], 0);
    keeps("u,t,e\nA,5,Leak\nA,,Total loss\nB,7,Total\n", &[2, 3, 4], 0);
    keeps("u,t,n\nA,5,\"paid\nTotal,,5\nin full\"\nB,7,x\n", &[2, 5], 0);
}

#[test]
fn columns_of_unequal_length_have_no_totals() {
    keeps("a,b,c\n10,20,5\n20,30,6\n,50,\n", &[2, 3, 4], 0);
}

#[test]
fn a_subtotal_is_found_far_from_both_ends() {
    let rows = "A,2,Fail\n".repeat(3000);
    let mut file = open(format!("u,t,e\n{rows}Total A,6000,\n{rows}"));
    assert_eq!((file.rows().len(), file.rows()[3000]), (6000, 3003));
}

#[test]
fn a_remark_under_the_table_is_skipped_only_if_it_is_set_apart() {
    let mut file = open("u,t\nA,5\nB,6\n\nSource: workshop\nunchecked\n");
    assert_eq!((file.rows(), file.notes.left_out), (vec![2, 3], vec![("notes", 2)]));
    keeps("u,t\nA,5\nB,6\nTruck C\n", &[2, 3, 4], 0);
}

#[test]
fn a_sparse_row_of_data_may_add_up_by_chance() {
    let unit = |name: &str, end: u32| {
        format!("{name},100,x,y,z,w\n{name},200,x,y,z,w\n{name},{end},,,,\n")
    };
    for ends in [[300, 450], [450, 300]] {
        let text = format!("u,t,a,b,c,d\n{}{}", unit("A", ends[0]), unit("B", ends[1]));
        keeps(&text, &[2, 3, 4, 5, 6, 7], 0);
    }
    keeps(&format!("u,t,a,b,c,d\n{},1050,,,,\n", unit("A", 750)), &[2, 3, 4], 1);
}
