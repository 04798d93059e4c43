use fastrand::Rng;
use replan_model::{Decimal, DecimalError};

fn number(text: &str) -> Decimal {
    text.parse().unwrap()
}

#[test]
fn numbers_are_read_in_every_spelling_and_printed_in_one() {
    for (typed, printed) in [
        ("0", "0"),
        ("-0.0", "0"),
        ("0e999", "0"),
        ("0012", "12"),
        ("+.50", "0.5"),
        ("5.", "5"),
        ("1.5e-3", "0.0015"),
        ("12E+2", "1200"),
        ("9999999999999999999", "9999999999999999999"),
        ("1.000000000000000000000000", "1"),
        ("0.000000000000000000000001e24", "1"),
        ("1.000000000000000000000001", "1.000000000000000001"),
    ] {
        assert_eq!(number(typed).to_string(), printed);
    }
    assert_eq!(format!("{:>6}", number("1.5")), "   1.5");
}

#[test]
fn other_text_is_refused_with_its_cause() {
    use DecimalError::*;
    let malformed = [
        "", ".", "-", "e5", "1e", "1e2.5", "1.2.3", "1,5", " 1", "0x1", "--1", "٣",
    ];
    for (texts, error) in [
        (&malformed[..], Malformed),
        (&["NaN", "inf", "-Infinity"], NotFinite),
        (&["-1", "-1e-3"], Negative),
        (&["1e101", "1e-101", "1e99999999999"], OutOfRange),
    ] {
        for text in texts {
            assert_eq!(text.parse::<Decimal>(), Err(error), "{text:?}");
        }
    }
}

#[test]
fn arithmetic_and_order_equal_those_of_whole_millionths() {
    let mut rng = Rng::with_seed(1);
    let mut draw = || rng.u64(..1000) * 10u64.pow(rng.u32(..7));
    let millionths = |count| Decimal::new(count, -6);
    for _ in 0..20_000 {
        let (a, b) = (draw(), draw());
        let (x, y) = (millionths(a), millionths(b));
        assert_eq!(x.cmp(&y), a.cmp(&b));
        assert_eq!(x + y, millionths(a + b));
        assert_eq!(x.saturating_sub(y), millionths(a.saturating_sub(b)));
        assert_eq!(x * y, Decimal::new(a * b, -12));
    }
}

#[test]
fn text_floats_and_order_agree_at_every_magnitude() {
    let mut rng = Rng::with_seed(2);
    let mut draw = || Decimal::new(rng.u64(..) >> rng.u32(14..64), rng.i16(-100..80));
    for _ in 0..20_000 {
        let (x, y) = (draw(), draw());
        assert_eq!(number(&x.to_string()), x);
        let [a, b] = [x, y].map(|x| x.to_string().parse::<f64>().unwrap());
        assert_eq!(x.cmp(&y), a.total_cmp(&b));
        assert!((x.to_f64() - a).abs() <= a * 1e-14);
        assert!(((x + y).to_f64() - (a + b)).abs() <= (a + b) * 1e-14);
        assert_eq!(Decimal::from_f64(a).unwrap().to_string().parse(), Ok(a));
    }
}
