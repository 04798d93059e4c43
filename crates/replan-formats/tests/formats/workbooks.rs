//! Excel workbooks.

use std::io::{Cursor, Write};

use replan_formats::{AssumptionKind, DecimalMark, ErrorKind, ReadOption, ReadOptions, Source};

use crate::common::{file, gzip};

fn archive(parts: &[(String, String)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        zip.start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// A workbook of sheets, each with the attributes of its tag and its content. Style 1 is a date.
fn workbook(settings: &str, sheets: &[(&str, &str)]) -> Vec<u8> {
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut parts, mut list, mut relations) = (Vec::new(), String::new(), String::new());
    for (at, (tag, content)) in sheets.iter().enumerate() {
        list += &format!(r#"<sheet {tag} sheetId="{at}" r:id="s{at}"/>"#);
        relations += &format!(
            r#"<Relationship Id="s{at}" Type="{kind}/worksheet" Target="worksheets/{at}.xml"/>"#
        );
        parts.push((
            format!("xl/worksheets/{at}.xml"),
            format!("<worksheet>{content}</worksheet>"),
        ));
    }
    let main =
        format!(r#"<Relationship Id="w" Type="{kind}/officeDocument" Target="xl/workbook.xml"/>"#);
    let styles =
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#;
    parts.extend([
        (
            "_rels/.rels".into(),
            format!("<Relationships>{main}</Relationships>"),
        ),
        (
            "xl/workbook.xml".into(),
            format!(r#"<workbook xmlns:r="{kind}"><sheets>{list}</sheets>{settings}</workbook>"#),
        ),
        (
            "xl/_rels/workbook.xml.rels".into(),
            format!("<Relationships>{relations}</Relationships>"),
        ),
        ("xl/styles.xml".into(), styles.into()),
    ]);
    archive(&parts)
}

/// Rows of cells between bars. A cell is a number, text, or its own XML.
fn cells(rows: &[&str]) -> String {
    let cell = |text: &str| match text.parse::<f64>() {
        _ if text.starts_with('<') => text.to_owned(),
        Ok(_) => format!("<c><v>{text}</v></c>"),
        Err(_) => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    let row = |row: &&str| {
        format!(
            "<row>{}</row>",
            row.split('|').map(cell).collect::<String>()
        )
    };
    format!(
        "<sheetData>{}</sheetData>",
        rows.iter().map(row).collect::<String>()
    )
}

fn one_sheet(rows: &[&str]) -> Vec<u8> {
    workbook("", &[(r#"name="Links""#, &cells(rows))])
}

#[test]
fn a_sheet_is_any_kind_of_table() {
    let links = one_sheet(&[
        "Backbone",
        "",
        "|from|to|Latency\n(ms)",
        "|a, \"A\"|#2|1.125",
        "|#2|3|4",
    ]);
    for bytes in [gzip(&links), links] {
        let read = file(bytes).has("#2-3=4 #2-a, \"A\"=1.125");
        read.with(|o| o.decimal_mark = Some(DecimalMark::Comma))
            .has("#2-3=4 #2-a, \"A\"=1.125");
    }
    file(one_sheet(&["|a|b|c", "a|0|3|", "b|3|0|4", "c||4|0"]))
        .has("a-b=3 b-c=4")
        .sites(one_sheet(&["site|reads", "a|1", "b|2", "c|3"]))
        .has_workload("1/0/0 2/0/0 3/0/0");
}

#[test]
fn a_merged_cell_holds_for_each_of_its_rows() {
    let content = cells(&["from|to|km", "a|b|1", "|c|2"])
        + r#"<mergeCells><mergeCell ref="A2:A3"/></mergeCells>"#;
    file(workbook("", &[(r#"name="s""#, &content)])).has("a-b=1 a-c=2");
}

#[test]
fn of_several_sheets_one_must_be_chosen() {
    let (first, second) = (cells(&["a|b|1"]), cells(&["a|b|2"]));
    let others = [
        (r#"name="Empty""#, "<sheetData></sheetData>"),
        (r#"name="Old" state="hidden""#, &first),
    ];
    file(workbook(
        "",
        &[others[0], others[1], (r#"name="New""#, &second)],
    ))
    .has("a-b=2");
    let both = workbook("", &[(r#"name="Old""#, &first), (r#"name="New""#, &second)]);
    let error = file(&both).fails(&["\"Old\", \"New\"", "--sheet"]);
    assert_eq!(error.options(), [ReadOption::Sheet]);
    let read = |sheet| {
        let source = Source::from_bytes("book", &both[..]).with_sheet(sheet);
        replan_formats::read(source, None, &ReadOptions::default())
    };
    assert_eq!(read("new").unwrap().network.links()[0].2, 2.into());
    assert!(
        read("Newer")
            .unwrap_err()
            .message()
            .contains("no sheet is called")
    );
}

#[test]
fn a_cell_that_holds_no_number_is_refused_with_its_row() {
    let with_length = |settings, cell| {
        let content = cells(&["from|to|km", "", "a|b|1", &format!("b|c|{cell}")]);
        file(workbook(settings, &[(r#"name="Links""#, &content)]))
    };
    let uncomputed = r#"<calcPr fullCalcOnLoad="1"/>"#;
    with_length(uncomputed, "<c><f>C3*2</f><v>2</v></c>").has("a-b=1 b-c=2");
    for (settings, cell, word) in [
        (
            uncomputed,
            "<c><f>C3*2</f><v></v></c>",
            "never been computed",
        ),
        (
            uncomputed,
            "<c><f>C3*2</f><v>0</v></c>",
            "never been computed",
        ),
        ("", "<c><f>C3*2</f></c>", "never been computed"),
        ("", r#"<c t="e"><v>#DIV/0!</v></c>"#, "#DIV/0!"),
        ("", r#"<c s="1"><v>45413</v></c>"#, "2024-05-01"),
    ] {
        with_length(settings, cell).fails(&["[Links], line 4", word]);
    }
}

#[test]
fn damage_and_bombs_are_refused() {
    let whole = one_sheet(&["a|b|1"]);
    file(&whole[..whole.len() / 2]).fails(&["damaged"]);
    file(archive(&[("links.csv".into(), "a,b,1".into())])).fails(&["zip archive", "unpack"]);
    let far = r#"<sheetData><row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>"#;
    let merged =
        cells(&[&"x".repeat(999)]) + r#"<mergeCells><mergeCell ref="A1:A1048576"/></mergeCells>"#;
    for content in [far, &merged, &" ".repeat(65 << 20)] {
        let error = file(workbook("", &[(r#"name="s""#, content)])).fails(&["limit"]);
        assert_eq!(error.kind(), ErrorKind::Limit);
    }
}

#[test]
fn one_computed_formula_does_not_vouch_for_another() {
    let content = cells(&[
        "from|to|km",
        "a|b|<c><f>1+1</f><v>2</v></c>",
        "b|c|<c><f>C2*2</f><v>0</v></c>",
    ]);
    file(workbook(
        r#"<calcPr fullCalcOnLoad="1"/>"#,
        &[(r#"name="s""#, &content)],
    ))
    .fails(&["line 3", "never been computed"]);
    file(workbook("", &[(r#"name="s""#, &content)])).has("a-b=2 b-c=0");
}

#[test]
fn what_a_workbook_hides_is_pointed_out() {
    let content = cells(&["from|to|km", "a|b|1", "2.125|b|2"]);
    let hidden = content.replacen("</row><row>", r#"</row><row r="2" hidden="1">"#, 1);
    let book = |content| {
        file(workbook(
            "",
            &[
                (r#"name="Old" state="hidden""#, content),
                (r#"name="New""#, content),
            ],
        ))
    };
    book(&content)
        .has("2.125-b=2 a-b=1")
        .warns(&[])
        .assumes(AssumptionKind::Unused, &["sheet", "\"Old\""]);
    book(&hidden)
        .has("2.125-b=2 a-b=1")
        .warns(&["[New]", "1 row (2)"]);
}
