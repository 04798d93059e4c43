//! A workbook, written by pandas, that has the guide's three tables as its sheets.

use crate::harness::{EXAMPLE, Folder};

const BOOK: &str = "fixtures/examples/europe.xlsx";

#[test]
fn each_workbook_takes_its_own_sheet() {
    let folder = Folder::with(&[]);
    let cost = |input: &str| {
        folder
            .run(&format!("solve {input} --json"))
            .succeeds()
            .json()["cost"]
            .clone()
    };
    for input in [
        format!("{BOOK} --sites {BOOK} --sheet links --sheet Sites"),
        format!("{BOOK} --sites fixtures/examples/sites.csv --sheet Links"),
        format!("fixtures/examples/links.csv --sites {BOOK} --sheet Sites"),
    ] {
        assert_eq!(cost(&input), cost(EXAMPLE));
    }
    folder
        .run(&format!("decompose {BOOK} --sheet Links"))
        .succeeds();
    folder
        .run(&format!("solve {BOOK}"))
        .ends(2, &["--sheet", "\"Objects\""]);
    folder
        .run(&format!("solve {BOOK} --sheet Lynx"))
        .ends(2, &["Lynx", "\"Links\""]);
    folder
        .run(&format!("solve {EXAMPLE} --sheet Links"))
        .ends(2, &["no input is"]);
}

#[test]
fn a_sheet_is_a_catalogue() {
    let folder = Folder::with(&[]);
    let plain = folder.run(&format!(
        "batch {EXAMPLE} fixtures/examples/objects.csv --json"
    ));
    let batch = format!("batch {BOOK} {BOOK} --sites {BOOK} --sheet Links --sheet Sites");
    for flags in ["", "--resume"] {
        folder
            .run(&format!("{batch} --sheet Objects --output out {flags}"))
            .succeeds();
        assert_eq!(folder.read("out"), plain.stdout);
    }
    folder.run(&batch).ends(2, &["--sheet"]);
}
