//! Edge lists as people save or type them.

use replan_formats::{AssumptionKind as Kind, DecimalMark, Format, Lengths};

use crate::common::file;

const CLEAN: &str = "a-b=2.5 b-c=4";

#[test]
fn every_dialect_gives_the_clean_result() {
    for text in [
        "source,target,length\na,b,2.5\nb,c,4\n",
        "source,target,length\r\na,b,2.5\r\nb,c,4",
        "source,target,length\ra,b,2.5\rb,c,4\r",
        "\u{feff}SRC\tDst\tWeight\na\tb\t2.5\nb\tc\t4\n",
        "From;To;Latency (ms)\na;b;2,5\nb;c;4\n;;\n",
        "sep=;\nfrom;to;km\na;b;2,5\nb;c;4\n",
        "from,to,distance_km\na,b,\"2,5\"\nb,c,4\n",
        " source , target , length \n\n a , \"b\" , 2.5 \n,,\n\u{a0}b\u{a0},c,4e0\n",
        "Links from Oslo to Bern\nExported 2024-01-02, by hand\n\nfrom,to,cost\na,b,2.5\nb,c,4\n",
        "Our links,,\nsource,target,length\na,b,2.5\nb,c,4\n",
        "Our links\na,b,2.5\nb,c,4\n",
        "Links from here to there\na b 2.5\nb c 4\n",
        "a,b,2.5\nb,c,4\n",
        "a b   2.5 # the first\n  b\tc 4\n",
        "# source target weight\na b 2.5\nb c 4\n",
        "% a comment\n# another\na b 2.5\nb c 4\n",
        "remark,length,target,id,source\nx,2.5,b,1,a\n\"two\nlines\",4,c,2,b\n",
        ",source,target,length\n0,a,b,2.5\n1,b,c,4\n",
        "#,from,to,dist\n1,a,b,2.5\n2,b,c,4\n",
        ",,\n,a,b,2.5\n,b,c,4\n",
        "von;nach;km\na;b;2,5\nb;c;4\n",
        "source,target,length\n,,km\na,b,2.5\nb,c,4\n",
        "source,target,length\na,b,2.5\nsource,target,length\nb,c,4\n",
        "```\n| from | to | rtt |\n|---|---|---:|\n| a | b | 2.5 |\n| b | c | 4 |\n```\n",
        "source,target,delay\na,b,2.5 ms\nb,c,4ms\n",
        "a b {'weight': 2.5, 'name': 'x, y: z'}\nb c {'weight': 4}\n",
        "source,target,length\na,b,2.5\nb,c,4\n\x1a",
    ] {
        let loaded = file(text).has(CLEAN).load();
        assert_eq!(loaded.description.format, Format::EdgeList);
    }
}

#[test]
fn names_are_text() {
    file("from,to,km\n01,1,2\n1,1.0,3\n").has("01-1=2 1-1.0=3");
    file("Perth,+Australia1 Perth,+Australia2 7\n").has("Perth,+Australia1-Perth,+Australia2=7");
    file("New York,Los Angeles,5\n").has("Los Angeles-New York=5");
    file("New York   Boston   5\nBoston     Salem    1\n").has("Boston-New York=5 Boston-Salem=1");
    file("from,to,km\n\"a \"\"b\"\"\",\"#c\",1\n").has("#c-a \"b\"=1");
    file("source,target,5\ntarget,u,1\n").has("source-target=5 target-u=1");
}

#[test]
fn accents_may_be_composed_either_way() {
    file("Zürich,b,1\nZu\u{308}rich,c,2\n")
        .has("Zürich-b=1 Zürich-c=2")
        .sites("site,reads\nZu\u{308}rich,5\n")
        .has_workload("5/0/0 0/0/0 0/0/0");
}

#[test]
fn names_that_look_alike_stay_apart_with_a_note() {
    file("a,Lyon,1\nlyon.,b,2\n")
        .has("Lyon-a=1 b-lyon.=2")
        .assumes(Kind::Layout, &["\"Lyon\" and \"lyon.\""]);
}

#[test]
fn what_is_skipped_or_guessed_is_noted() {
    file("Our links\na,b,1\n")
        .assumes(Kind::Layout, &["Our links"])
        .assumes(Kind::Layout, &["no header"])
        .assumes(Kind::Lengths, &["column3", "--length"]);
    file("from,to,km\na,b,1\n#b,c,2\n")
        .has("a-b=1")
        .assumes(Kind::Layout, &["line 3"]);
    file("a,b,1,7\n")
        .with(|o| o.lengths = Lengths::Attribute("column4".into()))
        .has("a-b=7");
}

#[test]
fn other_values_settle_a_thousands_separator() {
    file("from;to;km\na;b;1.234\nb;c;2,5\n")
        .has("a-b=1234 b-c=2.5")
        .assumes(Kind::Numbers, &["1.234", "--decimal-mark"]);
    file("from,to,km\na,b,\"1,234\"\nb,c,2.5\n").has("a-b=1234 b-c=2.5");
    file("from;to;km\na;b;1 234,5\nb;c;1.234.567\n").has("a-b=1234.5 b-c=1234567");
    file("from,to,km\na,b,1.234\n").has("a-b=1.234");
    file("from;to;km\na;b;1,234\n")
        .has("a-b=1.234")
        .assumes(Kind::Numbers, &["--decimal-mark"]);
}

#[test]
fn an_ambiguous_number_names_the_flag_that_settles_it() {
    let text = "from\tto\tkm\na\tb\t1,234\n";
    file(text).fails(&["line 2", "1,234", "--decimal-mark"]);
    file(text)
        .with(|o| o.decimal_mark = Some(DecimalMark::Point))
        .has("a-b=1234");
    file(text)
        .with(|o| o.decimal_mark = Some(DecimalMark::Comma))
        .has("a-b=1.234");
}

#[test]
fn a_fault_is_an_error_with_its_line_and_value() {
    for (text, words) in [
        (
            "from,to,km\na,b,1\nb,c,NaN\n",
            &["input, line 3", "NaN", "finite"][..],
        ),
        (
            "from,to,km\r\na,b,1\r\nb,c,-4\r\n",
            &["line 3", "-4", "negative"],
        ),
        ("a,b,inf\nb,c,1\n", &["line 1", "inf"]),
        ("a,b,far\nb,c,1\n", &["line 1", "far"]),
        ("from,to,km\na,b,1e101\n", &["1e101", "range"]),
        ("from,to,km\na,b,5k3\n", &["5k"]),
        ("from,to,rtt\na,b,5ms\nb,c,2s\n", &["line 3", "unit"]),
        ("from,to,km\na,b,2,5\n", &["line 2", "4 cells", "quotes"]),
        ("from,to,km\na,\"b,1\nb,c,2\n", &["line 2", "quote"]),
        ("from,to,km\na,b,1\nTotal,,1\n", &["line 3", "two sites"]),
        ("from,to,km,km\na,b,1,2\n", &["line 2", "contradicts"]),
        ("target,length\nb,1\nc,2\n", &["--ends", "measurements"]),
        ("a b 1\nNew York b 5\nb c 2\n", &["line 2", "quotes"]),
        ("a,b,fibre\nb,c,radio\n", &["fibre", "--hops"]),
        ("from,to,km\n", &["no sites"]),
        (" \n", &["empty"]),
    ] {
        file(text).fails(words);
    }
}

#[test]
fn messages_hold_no_control_characters() {
    let error = file("from,to,km\n\x1b[2Ja,b,\x07x\n")
        .named("in\nput")
        .fails(&["\\u{1b}[2Ja"]);
    assert!(!error.to_string().contains(char::is_control));
}

#[test]
fn content_decides_before_the_extension() {
    file("from,to,km\na,b,1\n").named("links.json").has("a-b=1");
    file("grph {\n").named("typo.dot").fails(&["digraph"]);
    file("a,b,1\n")
        .with(|o| o.format = Some(Format::Gml))
        .fails(&["expected a value after the key"]);
}

#[test]
fn a_blank_last_header_cell_heads_a_column_if_every_row_has_it() {
    file("source,target,length,\na,b,2,fibre\nb,c,3,\n").has("a-b=2 b-c=3");
    file("source,target,\na,b,2\nb,c,3\n")
        .has("a-b=2 b-c=3")
        .assumes(Kind::Lengths, &["column3"]);
    file("source,target,length,\na,b,2,5\nb,c,3,7\n")
        .has("a-b=2 b-c=3")
        .assumes(Kind::Unused, &["column4"]);
    for split_number in ["a,b,2,5\nb,c,3\n", "a,b,2,5,\nb,c,3,\n"] {
        file(format!("source,target,length,\n{split_number}")).fails(&["line 2", "4 cells"]);
    }
}
