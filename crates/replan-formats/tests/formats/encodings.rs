//! Encodings and gzip.

use replan_formats::AssumptionKind as Kind;

use crate::common::{file, gzip};

const TEXT: &str = "from;to;km\r\nZürich;Genève;2,5\r\n";
const LINKS: &str = "Genève-Zürich=2.5";

#[test]
fn utf16_is_read_with_or_without_a_mark() {
    for text in [TEXT.to_owned(), format!("\u{feff}{TEXT}")] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            file(text.encode_utf16().flat_map(order).collect::<Vec<_>>()).has(LINKS);
        }
    }
}

#[test]
fn a_code_page_is_told_and_noted() {
    let western = encoding_rs::WINDOWS_1252.encode(TEXT).0;
    file(western)
        .has(LINKS)
        .assumes(Kind::Encoding, &["windows-1252", "--encoding"]);
    let cyrillic = encoding_rs::WINDOWS_1251
        .encode("from;to;km\nМосква;Новосибирск;3\n")
        .0;
    file(cyrillic).has("Москва-Новосибирск=3");
}

#[test]
fn a_code_page_can_be_named() {
    let bytes = encoding_rs::WINDOWS_1250.encode("Łódź,b,1\n").0;
    file(&bytes)
        .with(|o| o.encoding = Some("cp1250".into()))
        .has("b-Łódź=1");
    file(&bytes)
        .with(|o| o.encoding = Some("klingon".into()))
        .fails(&["klingon", "--encoding"]);
}

#[test]
fn xml_declares_its_encoding() {
    let text = b"<?xml version='1.0' encoding='ISO-8859-2'?><graphml><graph><node id='\xa3'/>\
                 <node id='b'/><edge source='\xa3' target='b'/></graph></graphml>";
    file(text).has("b-Ł=1");
}

#[test]
fn damaged_utf8_is_not_taken_for_a_code_page() {
    file([TEXT.as_bytes(), b"a\xff;b;1\n"].concat()).fails(&["line 3", "UTF-8"]);
}

#[test]
fn gzip_is_undone_whatever_the_name() {
    file(gzip(TEXT.as_bytes()))
        .has(LINKS)
        .sites(gzip("site,reads\nZürich,4\n".as_bytes()))
        .has_workload("4/0/0 0/0/0");
    file([gzip(b"a,b,1\n"), gzip(b"b,c,2\n")].concat()).has("a-b=1 b-c=2");
    let whole = gzip(TEXT.as_bytes());
    file(&whole[..whole.len() - 10]).fails(&["gzip", "cut short"]);
}

#[test]
fn what_is_not_text_is_named() {
    file(b"PK\x03\x04....").fails(&["workbook", "CSV"]);
    file(b"a,b,1\nc\0,d,2\n").fails(&["line 2", "NUL"]);
    file("<html><body>404</body></html>").fails(&["html", "GraphML"]);
    file("s td 1 2 2\nb 1 1 2\n").fails(&["tree decomposition"]);
}
