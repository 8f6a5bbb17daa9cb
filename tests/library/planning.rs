use gf2slice::{Expr, Field, Formula, Plan, Scope};

/// The linear maps and the products of a plan.
fn cost(n: u32, text: &str) -> (usize, usize) {
    let mut scope = Scope::new(&Field::new(n).unwrap());
    scope.define("u", "g^5").unwrap();
    scope.define("v", "g^9").unwrap();
    scope.declare_parameter("a").unwrap();
    scope.declare_parameter("b").unwrap();
    let plan = Plan::new(&scope.parse(text).unwrap()).unwrap();
    (plan.linear_maps(), plan.products())
}

#[test]
fn the_papers_forms_are_one_map_and_one_product() {
    for text in [
        "x*(u*Tr(x,8) + u*x) + v*x",
        "T = Tr(x,8); x*(u*T^2 + T^4 + u*T + u*x) + v*x",
        "x*(u*Tr(x,2) + v*Tr(x,8) + (u + v)*x) + v*x",
        "u*x*Tr(x,8) + u*x^2 + v*x",
        "u*(x*Tr(x,8) + x^2) + v*x",
        "x^(2^16 + 1) + x^(2^8 + 1) + v*x",
    ] {
        assert_eq!(cost(24, text), (1, 1), "{text}");
    }
}

#[test]
fn linear_stretches_fold() {
    assert_eq!(cost(24, "sqrt(Tr(u*x^4 + v, 8) + x)/u + sum(x^(2^i), i = 0..5)"), (1, 0));
    assert_eq!(cost(24, "Tr(Tr(x, 8), 2, 8) + Tr(x, 2)"), (0, 0));
    assert_eq!(cost(24, "sum(x^(9*2^i), i = 0..n-1)"), (2, 1));
}

#[test]
fn parameters_share_a_factor() {
    assert_eq!(cost(24, "x*(a*Tr(x,8) + a*x) + b*x"), (1, 2));
    assert_eq!(cost(24, "x*(a^5 + 1/b)"), (0, 1));
}

#[test]
fn powers_use_short_chains() {
    assert_eq!(cost(128, "1/x").1, 12);
    assert_eq!(cost(128, "Norm(x, 8)").1, 4);
    assert_eq!(cost(125, "1/Tr(x, 5)").1, 2);
}

#[test]
fn a_long_polynomial_costs_about_a_product_a_term() {
    let field = Field::new(16).unwrap();
    let terms =
        (1..=65535u32).map(|e| Expr::constant((e * 7919 % 65535 + 1).into()) * Expr::x().pow(e));
    let formula = Formula::new(&field, &terms.sum()).unwrap();
    let plan = Plan::new(&formula).unwrap();
    assert!(plan.products() < 67000 && plan.linear_maps() < 40, "{} maps", plan.linear_maps());
    let mut value = [0u16];
    plan.evaluator().evaluate(&[0x1234], &mut value).unwrap();
    assert_eq!(u128::from(value[0]), formula.value_at(&[0x1234]).unwrap());
}

#[test]
fn a_long_chain_of_maps_needs_no_deep_stack() {
    let chain = (0..20_000).fold(Expr::x(), |inner, _| inner.trace(4).frobenius(1));
    let formula = Formula::new(&Field::new(12).unwrap(), &chain).unwrap();
    let mut value = [0u16];
    Plan::new(&formula).unwrap().evaluator().evaluate(&[0x53], &mut value).unwrap();
    assert_eq!(u128::from(value[0]), formula.value_at(&[0x53]).unwrap());
}

#[test]
fn a_plan_lists_its_steps() {
    let formula = Formula::parse(&Field::new(6).unwrap(), "x*(Tr(x,2) + x) + 0xe*x").unwrap();
    let listing = "affine map  r0 = x^(2^2) + x^(2^4) + 0xe\nproduct     f = x*r0\n";
    assert_eq!(Plan::new(&formula).unwrap().to_string(), listing);
}
