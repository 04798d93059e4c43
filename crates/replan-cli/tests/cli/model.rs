//! `replan model`. The Python tests give its files to a solver.

use crate::harness::Folder;

const LINKS: &str = "from,to,length\nOslo,\"São\nEnd\",2.5\n";

#[test]
fn a_name_that_no_solver_takes_stays_in_a_comment() {
    let folder = Folder::with(&[("links.csv", LINKS)]);
    let arguments = "model links.csv --reads 2 --storage 7 --max 1 --json --output";
    let answer = folder.run(&format!("{arguments} out.lp")).succeeds().json();
    assert_eq!([&answer["variables"], &answer["constraints"]], [6, 8]);
    let text = folder.read("out.lp");
    assert!(
        text.contains("\\ x_Oslo \"Oslo\" 0\n\\ x1_S_o_End \"São\\nEnd\" 1\n"),
        "{text}"
    );
    assert!(
        text.contains(" cost: + 7 x_Oslo + 7 x1_S_o_End + 5 y_1_0\n   + 5 y_0_1\n"),
        "{text}"
    );
    folder.run(&format!("{arguments} out.MPS")).succeeds();
    assert!(folder.read("out.MPS").contains("\n x1_S_o_End most 1\n"));
}

#[test]
fn an_infeasible_question_is_written_and_an_unfit_file_or_size_is_not() {
    let points = String::from_iter((0..2000).map(|at| format!("p{at},{at},{}\n", at % 7)));
    let folder = Folder::with(&[
        ("links.csv", LINKS),
        ("points.csv", &format!("name,x,y\n{points}")),
    ]);
    folder
        .run("model links.csv --min 3 --output out.lp")
        .succeeds();
    assert!(
        folder
            .read("out.lp")
            .contains("fewest: + x_Oslo + x1_S_o_End >= 3")
    );
    folder
        .run("model links.csv --output out.txt")
        .ends(2, &["out.txt", ".lp or .mps"]);
    folder
        .run("model points.csv --coordinates plane --output big.lp")
        .ends(2, &["4008000 variables", "2000000"]);
    assert!(!folder.path("big.lp").exists());
}
