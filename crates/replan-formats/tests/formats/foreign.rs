//! Formats that are refused by name.

use crate::common::file;

#[test]
fn a_known_format_is_named() {
    for (text, name) in [
        (
            "3 2\n0\t10\t90\n1\t13\t83\n2\t17\t77\n0\t1\t6\n1\t2\t9\n",
            "Inet",
        ),
        ("# oslo\nbern 30\n# bern\ncork 50\n", "LGL"),
        ("# 0\n1 30\n# 1\n2 50\n", "LGL"),
        ("# hub\na\nb\n", "LGL"),
        (
            "Topology: ( 2 Nodes, 1 Edges )\nModel (1 - RTWaxman): 2 1000\n",
            "BRITE",
        ),
        (
            "<NUMBER OF ZONES> 2\n<NUMBER OF NODES> 2\n<END OF METADATA>\n",
            "TNTP",
        ),
        (
            "name: lab\ntopology:\n  nodes:\n    a:\n  links:\n    - endpoints: [\"a:e1\", \"b:e1\"]\n",
            "containerlab",
        ),
        (
            r#"{"name":"lab","type":"clab","nodes":{"a":{}},"links":[]}"#,
            "containerlab",
        ),
    ] {
        file(text).fails(&[name, "does not read"]);
    }
    file("# hub\na 3\nb 4\n").named("star.lgl").fails(&["LGL"]);
}

#[test]
fn an_edge_list_that_only_looks_like_one_is_read() {
    file("# core\n1 2\n# access\n2 3\n").has("1-2=1 2-3=1");
    file("# links\na,b,3\n").has("a-b=3");
    file("2 1\n0 1\n1 3\n3 4\n").has("0-1=1 1-2=1 1-3=1 3-4=1");
}
