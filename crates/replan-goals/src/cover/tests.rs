use super::*;

fn covers(rows: &[Row], columns: &[Column]) -> bool {
    rows.iter()
        .all(|row| row.iter().any(|it| columns.contains(it)))
}

/// Short rows make odd cycles, so the relaxation is often fractional. Repeats make ties.
#[test]
fn the_least_cover_is_that_of_exhaustive_search() {
    let mut beyond_disjoint_rows = 0;
    for seed in 0..400 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let count = rng.u32(1..15);
        let row = |_| {
            let mut row = Vec::from_iter((0..rng.usize(2..5)).map(|_| rng.u32(..count)));
            row.sort_unstable();
            row.dedup();
            row
        };
        let rows = Vec::from_iter((0..seed % 50).map(row));
        let masks = Vec::from_iter(
            rows.iter()
                .map(|row| row.iter().map(|it| 1 << it).sum::<u32>()),
        );
        let sets = (0..1u32 << count).filter(|set| masks.iter().all(|mask| mask & set != 0));
        let (least, count) = (
            sets.map(u32::count_ones).min().unwrap() as usize,
            count as usize,
        );

        let prove =
            |size| Proof::new(rows.clone(), count, size, usize::MAX).search(&mut { i64::MAX });
        let Answer::Cover(cover) = prove(least) else {
            panic!("seed {seed}: a cover of {least} is missed");
        };
        assert!(cover.len() <= least && covers(&rows, &cover), "seed {seed}");
        assert!(
            least == 0 || prove(least - 1) == Answer::None,
            "seed {seed}"
        );

        let mut swaps = Swaps::new(count, vec![0]);
        rows.iter().for_each(|row| swaps.add(row.clone()));
        assert!(swaps.search(least, &mut 1_000_000), "seed {seed}");
        assert!(
            swaps.chosen.len() <= least && covers(&rows, &swaps.chosen),
            "seed {seed}"
        );
        assert!(disjoint_rows(&rows, count) <= least);
        beyond_disjoint_rows += usize::from(disjoint_rows(&rows, count) < least);
    }
    assert!(beyond_disjoint_rows > 100);
}

/// The lines of the affine space of 27 points: the relaxation gives 9, and it takes 18.
#[test]
fn branching_closes_a_gap_that_cuts_leave() {
    let third = |a: u32, b: u32| {
        [1, 3, 9]
            .iter()
            .map(|unit| (6 - a / unit % 3 - b / unit % 3) % 3 * unit)
            .sum::<u32>()
    };
    let pairs = (0..27).flat_map(|a| (a + 1..27).map(move |b| vec![a, b, third(a, b)]));
    let rows = Vec::from_iter(pairs.filter(|line| line.is_sorted()));
    let prove = |size| Proof::new(rows.clone(), 27, size, usize::MAX).search(&mut { i64::MAX });
    assert_eq!(prove(17), Answer::None);
    assert!(matches!(prove(18), Answer::Cover(cover) if covers(&rows, &cover)));
}
