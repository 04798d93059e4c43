//! Which reading a table gets, and when it gets none.

use replan_formats::{AssumptionKind as Kind, Format, Lengths, ReadOption, Zeros};

use crate::common::{File, file};

const NAMED: &str = "a-b=1 a-c=9 b-c=2.5";
const NUMBERED: &str = "1-2=1 1-3=9 2-3=2.5";
const PATH: &str = "a-b=2.5 b-c=4";

fn with_ends(text: &str, ends: [&str; 2]) -> File {
    file(text).with(|o| o.ends = Some(ends.map(str::to_owned)))
}

#[test]
fn matrices_as_numpy_pandas_and_r_write_them() {
    for (text, links) in [
        (
            "0.0e+00 1.0e+00 9.0e+00\n1.0e+00 0.0e+00 2.5e+00\n9.0e+00 2.5e+00 0.0e+00\n",
            NUMBERED,
        ),
        ("# a,b,c\n0,1,9\n1,0,2.5\n9,2.5,0\n", NAMED),
        ("nan 1 9\n1 nan 2.5\n9 2.5 nan\n", NUMBERED),
        (",1.0,9.0\n1.0,,2.5\n9.0,2.5,\n", NUMBERED),
        ("0,1,2\n0,1,9\n1,0,2.5\n9,2.5,0\n", "0-1=1 0-2=9 1-2=2.5"),
        (",From,a,b,c\n0,a,0,1,9\n1,b,1,0,2.5\n2,c,9,2.5,0\n", NAMED),
        ("a,0,1,9\nb,1,0,2.5\nc,9,2.5,0\n", NAMED),
        (",a,b,c\n0,0,1,9\n1,1,0,2.5\n2,9,2.5,0\n", NAMED),
        (",0,1,2\na,0,1,9\nb,1,0,2.5\nc,9,2.5,0\n", NAMED),
        (
            "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0,1,9\n\"2\",1,0,2.5\n\"3\",9,2.5,0\n",
            NUMBERED,
        ),
        (
            "\"V1\" \"V2\" \"V3\"\n\"1\" 0 1 9\n\"2\" 1 0 2.5\n\"3\" 9 2.5 0\n",
            NUMBERED,
        ),
        (",X1st,New.York\n1st,0,4\nNew York,4,0\n", "1st-New York=4"),
        ("a,0\nb,1,0\nc,9,2.5,0\n", NAMED),
        ("  a b\nb 1\nc 9 2.5\n", NAMED),
        (
            ",km,km,km\nto,a,b,c\nfrom,,,\na,0,1,9\nb,1,0,2.5\nc,9,2.5,0\n",
            NAMED,
        ),
        ("id,2,1,3\n1,1,0,9\n2,0,1,2.5\n3,2.5,9,0\n", NUMBERED),
        (",2,3\n1,1,9\n2,,2.5\n", NUMBERED),
        (
            ",11,12,13\n11,,1,2\n12,1,,3\n13,2,3,\n",
            "11-12=1 11-13=2 12-13=3",
        ),
        (
            "   [,1] [,2] [,3]\n[1,] 0 1 9\n[2,] 1 0 2.5\n[3,] 9 2.5 0\n",
            NUMBERED,
        ),
        ("a\nb,1\nc,9,2.5\n", NAMED),
        ("0\n1 0\n9 2.5 0\n", NUMBERED),
        ("  a b c\na 0 1 9\nb   0 2.5\nc     0\n", NAMED),
        ("3\na 0 1 9\nb 1 0 2.5\nc 9 2.5 0\n", NAMED),
        (
            "0 3 8 9\n3 0.01 5 6\n8 5 0 7\n9 6 7 0\n",
            "1-2=3 1-3=8 1-4=9 2-3=5 2-4=6 3-4=7",
        ),
    ] {
        assert_eq!(
            file(text).has(links).load().description.format,
            Format::Matrix
        );
    }
}

#[test]
fn margins_and_coordinates_are_no_sites() {
    file("source,a,b,c,All\na,0,1,9,3\nb,1,0,2.5,1\nc,9,2.5,0,4\nAll,3,1,4,3\n")
        .has(NAMED)
        .assumes(Kind::Layout, &["\"All\"", "skipped"]);
    file(",a,b\na,0,1\nb,1,0\nTotal,1,1\n").has("a-b=1");
    file(",a,b,c,Einwohner\na,0,1,9,1000\nb,1,0,2.5,2000\nc,9,2.5,0,5000\n")
        .has(NAMED)
        .has_workload("1/0/0 1/0/0 1/0/0")
        .assumes(Kind::Unused, &["Einwohner"]);
    file(",a,Max\na,0,1\nMax,1,0\n").has("Max-a=1");
    let placed = file(",Latitude,Longitude,a,b,demand\na,1.5,3,0,1,7\nb,2.5,4,1,0,8\n")
        .has("a-b=1")
        .has_workload("7/0/0 8/0/0");
    let points = placed.load().network.coordinates().unwrap().points.clone();
    assert_eq!(points, [Some([3.0, 1.5]), Some([4.0, 2.5])]);
}

#[test]
fn each_word_for_no_link() {
    for gap in ["NA", "inf", "Inf", "-1", "-1.0e+00", "NaN", "#N/A", "None"] {
        file(format!(",a,b,c\na,0,2.5,{gap}\nb,2.5,0,4\nc,{gap},4,0\n"))
            .has(PATH)
            .assumes(Kind::Lengths, &[gap, "no link"]);
    }
}

#[test]
fn zeros_are_lengths_unless_they_look_like_gaps() {
    let adjacency = ",a,b,c,d\na,0,3,0,0\nb,3,0,5,0\nc,0,5,0,7\nd,0,0,7,0\n";
    file(adjacency)
        .has("a-b=3 b-c=5 c-d=7")
        .assumes(Kind::Lengths, &["no link", "--zeros length"])
        .with(|o| o.zeros = Some(Zeros::Length))
        .has("a-b=3 a-c=0 a-d=0 b-c=5 b-d=0 c-d=7");
    file(",a,b,c\na,0,1,9\nb,0,0,2.5\nc,0,0,0\n").has(NAMED);
    file("[[0,1,9],[0,0,2.5],[0,0,0]]").has(NUMBERED);
    file(",a,b,c,new\na,0,1,9,0\nb,1,0,2.5,0\nc,9,2.5,0,0\n").has(NAMED);
    file(",a,b,c\na,0,0,4\nb,0,0,4\nc,4,4,0\n")
        .has("a-b=0 a-c=4 b-c=4")
        .with(|o| o.zeros = Some(Zeros::NoLink))
        .has("a-c=4 b-c=4");
}

#[test]
fn the_ends_are_the_columns_whose_names_recur() {
    for text in [
        ",city1,city2,km\n0,a,b,2.5\n1,b,c,4\n",
        "LINK,A,B,km\n7,a,b,2.5\n9,b,c,4\n",
        "Leitung,von,nach,km\nL1,a,b,2.5\nL2,b,c,4\n",
        "device_a,port_a,device_b,port_b,length\na,e0,b,e1,2.5\nb,e1,c,e0,4\n",
        "0,1,2\na,b,2.5\nb,c,4\n",
        ",0,1,2\n0,a,b,2.5\n1,b,c,4\n",
        ",level_0,level_1,0\n0,a,a,0\n1,a,b,2.5\n2,b,c,4\n",
        "\"from\" \"to\" \"weight\"\n\"1\" \"a\" \"b\" 2.5\n\"2\" \"b\" \"c\" 4\n",
        "\"V1\" \"V2\" \"V3\"\n\"1\" \"a\" \"b\" 2.5\n\"2\" \"b\" \"c\" 4\n",
        "distance,name,DestinationName\n2.5,a,b\n4,b,c\n",
        "1 a b 2.5\n2 b c 4\n",
        "a b {'weight': np.float64(2.5)}\nb c {'weight': np.int64(4)}\n",
        "id,source,target,cost,reverse_cost\n0,a,b,2.5,2.5\n1,b,c,-1,4\n2,a,c,-1,-1\n",
    ] {
        assert_eq!(
            file(text).has(PATH).load().description.format,
            Format::EdgeList
        );
    }
    file("id,parent,km\n1,0,5\n2,0,6\n3,1,7\n").has("0-1=5 0-2=6 1-3=7");
}

#[test]
fn ends_that_are_in_doubt_need_the_option() {
    let text = "a,e0,b,e1,2.5\nb,e1,c,e0,4\n";
    let error = file(text).fails(&["--ends column1,column3", "--ends column2,column4"]);
    assert_eq!(error.options(), [ReadOption::Ends]);
    with_ends(text, ["1", "column3"])
        .with(|o| o.lengths = Lengths::Attribute("column5".into()))
        .has(PATH);
    with_ends("Kabel,Von,Nach\nx,a,b\ny,b,c\n", ["von", "Nach"]).has("a-b=1 b-c=1");
    with_ends("p,q,km\na,b,1\n", ["p", "r"]).fails(&["--ends", "\"r\"", "\"km\""]);
}

#[test]
fn a_guess_that_gives_nonsense_is_refused_but_a_statement_is_not() {
    let apart = "a,b,1\nc,d,1\ne,f,1\n";
    file(apart).fails(&["--ends", "hardly any"]);
    file(apart)
        .with(|o| o.format = Some(Format::EdgeList))
        .has("a-b=1 c-d=1 e-f=1");
    file(format!("from,to,km\n{apart}")).has("a-b=1 c-d=1 e-f=1");
    file("object,site,reads\nlogo,oslo,9\nlogo,bern,4\nfont,bern,1\n").fails(&["reads or writes"]);
    file("a,b,0\nb,c,0\nc,d,0\n").fails(&["only \"0\"", "--hops"]);
    file("from,to,km\na,b,0\nb,c,0\nc,d,0\n").has("a-b=0 b-c=0 c-d=0");
    file("0.5 1.25\n3.5 2.75\n8.25 4.5\n").fails(&["--format rectangle", "--format points"]);
    file("site,reads,writes\noslo,9,1\nbern,4,2\ncork,3,5\n").fails(&["--sites"]);
    file("oslo,90,2,400\nbern,10,0,250\ncork,35,1,300\nriga,5,3,100\n").fails(&["--sites"]);
    file(",0,1\n0,5.5,7\n1,6,2\n2,3,9\n").fails(&["--format matrix", "--format rectangle"]);
    file(",bern,Remarks\noslo,30,checked\ncork,50,checked\n").fails(&["measurements"]);
    for corner in ["", "site"] {
        let names_last = format!("d,c,b,a,{corner}\n9,7,4,0,a\n6,3,0,4,b\n2,0,3,7,c\n0,2,6,9,d\n");
        file(names_last).fails(&["repeats the names along the top"]);
    }
}

#[test]
fn a_length_may_have_a_longer_name() {
    for name in [
        "avg_rtt",
        "travel_time",
        "Latency p50",
        "linkDistance",
        "duration",
    ] {
        file(format!("from,to,{name},rtt_stddev\na,b,2.5,1\nb,c,4,1\n"))
            .has(PATH)
            .assumes(Kind::Lengths, &[name]);
    }
    file("from,to,min_rtt,max_rtt\na,b,1,2\n").fails(&["min_rtt", "max_rtt", "--length"]);
    file("from,to,time\na,b,1700000000\n").has("a-b=1");
    file("64500|64501|-1\n64501|64502|0\n").fails(&["-1", "--hops"]);
}

#[test]
fn numbers_that_are_not_used_are_named() {
    file("from,to,km,speed\na,b,1,100\n").assumes(Kind::Unused, &["\"speed\"", "--length"]);
    file("a,b,1\n")
        .sites("site,demand,fixed_cost\na,1,100\nb,2,100\n")
        .assumes(Kind::Unused, &["\"fixed_cost\"", "--storage"]);
    let indexed = file(",id,from,to,km\n0,7,a,b,1\n1,8,b,c,1\n").load();
    assert!(
        indexed
            .assumptions
            .iter()
            .all(|note| note.kind != Kind::Unused)
    );
}

#[test]
fn a_whole_number_written_as_a_float() {
    file("source,target,length\n1,2.0,3\n2,3.0,5\n")
        .has("1-2=3 2-3=5")
        .assumes(Kind::Layout, &["\"2.0\""]);
    file("source,target,length\n1,2.0,3\n2,3,5\n")
        .has("1-2.0=3 2-3=5")
        .assumes(Kind::Layout, &["look alike", "\"2.0\""]);
}

#[test]
fn small_numbers_are_ends_only_where_the_header_allows() {
    let format = |text: &str| file(text).load().description.format;
    assert_eq!(
        format(",A,B,C\nc1,1,2,3\nc2,2,1,4\nc3,3,2,1\n"),
        Format::Rectangle
    );
    assert_eq!(
        format("x,y,weight\n1,2,5\n2,3,6\n3,4,7\n"),
        Format::EdgeList
    );
    assert_eq!(format("x,y,demand\n1,2,5\n2,3,6\n3,4,7\n"), Format::Points);
    assert_eq!(
        format("1.1,1.2,5\n1.1,1.3,6\n1.1,1.4,6\n"),
        Format::EdgeList
    );
    file("x,y,w\n1,2,5\n2,3,6\n3,4,7\n").fails(&["--ends x,y", "--format points"]);
    file("a,b,1\nb,c,NA\n").fails(&["line 2", "NA"]);
    file(",a,b\na,False,True\nb,True,False\n").fails(&["line 2", "True"]);
}

#[test]
fn a_slip_or_a_remark_does_not_change_the_reading() {
    file("LINK,A,B,km\n0,a,b,about 3\n1,b,c,4\n2,c,d,5\n").fails(&["line 2", "about 3"]);
    file("LINK,A,B,km\n,,,km\n0,a,b,2.5\n1,b,c,4\n").has(PATH);
    file(",a,b,c\n,ms,ms,ms\na,0,1,9\nb,1,0,2.5\nc,9,2.5,0\n").has(NAMED);
    file("n/a,1,9.5\n1,0,2\n9.5,2,0\n").has("1-2=1 1-3=9.5 2-3=2");
    file("about 0,1.5,9.5\n1.5,0,2\n9.5,2,0\n").fails(&["several ways"]);
    file("client,n,s,remark\na,1,8,new\nb,6,2,old\n").has("a-n=1 a-s=8 b-n=6 b-s=2");
    let places =
        file("name,x,y\nMax,0,0\nb,3,4\nTotal,3,4\n").assumes(Kind::Layout, &["\"Total\""]);
    assert_eq!(places.load().network.site_count(), 2);
}
