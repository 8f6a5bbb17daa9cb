//! Undecided answers, refusals and cancellation.

use gf2slice::equivalence::{Classifier, Comparison, Known, Relation};
use gf2slice::families::Family;
use gf2slice::input::Table;
use gf2slice::{Error, Field, Monitor};

use crate::{class, parse};

#[test]
fn a_formula_that_does_not_multiply_out_is_undecided() {
    let field = Field::new(64).unwrap();
    let (long, short) = (parse(&field, "1/(x + 1)"), parse(&field, "x"));
    let classifier = Classifier::new(&field, Relation::Qm);
    let classification = classifier.classify(&long).unwrap();
    assert!(classification.class().unwrap_err().contains("too many terms"));
    assert_eq!(classification.known(), None);
    let comparison = classifier.compare(&short, &long).unwrap();
    assert!(matches!(comparison, Comparison::Undecided(reason) if reason.starts_with("G: ")));
}

#[test]
fn an_inverse_out_of_reach_leaves_open_only_what_needs_it() {
    let field = Field::new(33).unwrap();
    let classifier = Classifier::new(&field, Relation::Cpp);
    let f = parse(&field, "x*(Tr(x,11) + x) + Norm(g,11)*x");
    let classification = classifier.classify(&f).unwrap();
    assert!(classification.class().unwrap_err().contains("the inverse of F is out of reach"));
    assert_eq!(classification.known(), Some(Known::Family(Family::Trinomial)));

    let holds = |text| {
        let g = parse(&field, text);
        let holds = classifier.compare(&f, &g).unwrap().holds();
        assert_eq!(classifier.compare(&g, &f).unwrap().holds(), holds);
        holds
    };
    assert_eq!(holds("x*(Tr(x,11) + x) + Norm(g,11)^2*x + x"), Some(true));
    assert_eq!(holds("x*(Tr(x,11) + x) + Norm(g,11)^3*x"), None);
    // This is not complete, and every inverse of the next is at hand.
    assert_eq!(holds("x^3"), Some(false));
    assert_eq!(holds("g*x"), Some(false));
}

#[test]
fn what_is_no_map_of_the_field_is_refused() {
    let (field, other) =
        (Field::new(4).unwrap(), Field::with_modulus("0x1f".parse().unwrap()).unwrap());
    for &relation in Relation::ALL {
        let (classifier, x) = (Classifier::new(&field, relation), parse(&field, "x"));
        let refusal = classifier.classify(&parse(&other, "x"));
        assert!(matches!(refusal, Err(Error::FieldMismatch { .. })));
        let refusal = classifier.compare(&x, &parse(&field, "x*y"));
        assert!(matches!(refusal, Err(Error::InputCount { .. })));
        assert!(classifier.compare(&Table::new(vec![0, 1, 2, 3]).unwrap(), &x).is_err());
        assert_eq!(relation.to_string().parse::<Relation>().unwrap(), relation);
        let elsewhere = class(&Classifier::new(&other, relation), &parse(&other, "x"));
        assert_ne!(class(&classifier, &x), elsewhere);
    }
    assert!("ccz".parse::<Relation>().unwrap_err().to_string().contains("choose from qm, cpp"));
}

#[test]
fn threads_share_a_classifier_and_a_monitor_stops_it() {
    let (field, monitor) = (Field::new(10).unwrap(), Monitor::new());
    for &relation in Relation::ALL {
        let classifier = &Classifier::new(&field, relation).monitor(&monitor);
        let [f, g] = ["x^5 + x^3 + x", "g^4*x^5 + g^2*x^3 + x"].map(|text| parse(&field, text));
        std::thread::scope(|scope| {
            let other = scope.spawn(|| class(classifier, &g));
            assert_eq!(class(classifier, &f), other.join().unwrap());
        });
    }
    let classifier = Classifier::new(&field, Relation::Cpp).monitor(&monitor);
    classifier.classify(&parse(&field, "x^5")).unwrap();
    assert_eq!(monitor.progress().stage, "");
    monitor.cancel();
    assert!(matches!(classifier.classify(&parse(&field, "x^5")), Err(Error::Cancelled)));
}

#[test]
fn a_classifier_reports_its_progress_only_on_request() {
    let field = Field::new(12).unwrap();
    let dense = parse(&field, "1/(x^3 + x + g)");
    for relation in [Relation::Qm, Relation::Cpp] {
        let (classifier, monitor) = (Classifier::new(&field, relation), Monitor::new());
        classifier.clone().monitor(&monitor).classify(&dense).unwrap();
        assert_eq!(monitor.progress().total, 0.0);
        classifier.report_to(&monitor).classify(&dense).unwrap();
        assert!(monitor.progress().total > 0.0);
    }
}
