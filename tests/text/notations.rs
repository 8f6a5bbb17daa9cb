//! Each way of writing a formula means what its plain form does.

use std::sync::{Arc, Mutex};

use gf2slice::{Expr, Field, Formula, Scope, Warning};

use crate::{refusal, scope, values};

#[track_caller]
fn same(scope: &Scope, rows: &[(&str, &str)]) {
    let read = |text| scope.parse(text).unwrap_or_else(|error| panic!("{text}\n{error}"));
    for (typed, plain) in rows {
        assert_eq!(values(&read(typed)), values(&read(plain)), "{typed} is not {plain}");
    }
}

#[test]
fn the_plain_language_agrees_with_expressions_built_in_rust() {
    let (field, x, g) = (Field::new(12).unwrap(), &Expr::x(), &Expr::generator());
    for (text, expr) in [
        ("x + g*x^3 - 1", x + g * x.pow(3) + Expr::constant(1)),
        ("x/g/x^2*0x1f + 0b11", x / g / x.pow(2) * Expr::constant(31) + Expr::constant(3)),
        ("x^2^3 + -x^-1", x.pow(8) + x.pow(-1)),
        ("Tr(x) + Tr(x, 4) + Tr(x, 2, 6)", x.trace(1) + x.trace(4) + x.relative_trace(2, 6)),
        ("Norm(x, 3) + sqrt(x + g) + Norm(x, 2, 4)", x.norm(3) + (x + g).sqrt() + x.pow(5)),
        ("T = Tr(x, n/3); x*(T + x)", x * (x.trace(4) + x)),
        ("sum(x^(9*2^i), i = 0..2) + sum(x, i = 1..0)", x.pow(9) + x.pow(18) + x.pow(36)),
        ("x^(1/2) + x^((2^n-1)/3) + x^(5/3*3)", x.sqrt() + x.pow(1365) + x.pow(5)),
        ("x^0 + x^(2^n-1) + x^(-(2^n-1)/2)", Expr::constant(1)),
        ("x*y + z", x * Expr::y() + Expr::z()),
        ("n = 3; g = x^n; y = g + 1; z = y*y; z", x.pow(6) + Expr::constant(1)),
        ("L(t) = t^2 + g*t; L(L(x))", (x.pow(2) + g * x).pow(2) + g * (x.pow(2) + g * x)),
    ] {
        let parsed = Formula::parse(&field, text).unwrap();
        assert_eq!(values(&parsed), values(&Formula::new(&field, &expr).unwrap()), "{text}");
    }
}

#[test]
fn integers_are_exact() {
    let scope = scope(12, &["m=4", "q=2^m", "k=1"]);
    for (text, value) in [
        ("-2^2 + 7 - 3 - 1", -1),
        ("2^-1 * 6 + 0x10 + 0b11 + k", 23),
        ("-7 // 2 + -7 % 2 + 7 div -2 + 7 mod -2", -8),
        (r"5 + 6 \bmod 4", 3),
        ("1 << m + 1", 32),
        ("gcd(2^200 - 1, 2^12 - 1, 45) + lcm(4, 6) + gcd(0, -5)", 32),
        ("inverse_mod(5, 63) + Modinv(2, 7)", 42),
        (r"\lfloor 7/2 \rfloor + \lceil 7/2 \rceil + \sqrt{q} + q^{3/4}", 19),
        ("sum(i^2, i = 1..4) + prod(i, i = 1..5)", 150),
        ("(2^300 + 6)/2 - 2^299 + (-1)^(2^100 + 1) + 0^0", 3),
        ("2^63 - 1 + 1 - 2^62*2", 0),
        ("2km + m(m + 1)", 28),
    ] {
        assert_eq!(scope.integer(text).unwrap(), value.into(), "{text}");
    }
}

/// D_0 = 0, D_1 = x and D_k = x D_(k-1) + a D_(k-2). In GF(4) the degrees pass 4^n - 1 twice.
#[test]
fn dickson_polynomials_follow_their_recurrence() {
    for (n, a) in [(1, "1"), (2, "g"), (2, "0"), (7, "g^5"), (7, "x^3 + 1"), (100, "g")] {
        let (scope, mut parts) = (scope(n, &[]), format!("a = {a}; P0 = 0; P1 = x + 1;"));
        for k in 0..40 {
            parts += &format!(" P{} = P1*P{} + a*P{k};", k + 2, k + 1);
            let expected = values(&scope.parse(&format!("{parts} P{k}")).unwrap());
            for text in [format!("Dickson({k}, x + 1, {a})"), format!("D_{k}(x + 1, {a})")] {
                assert_eq!(values(&scope.parse(&text).unwrap()), expected, "{text} at n = {n}");
            }
        }
    }
    same(
        &scope(16, &["k=5"]),
        &[
            ("D_{2k+1}(x, g)", "Dickson(11, x, g)"),
            (r"g D_k\left(x^2, 1\right)", "g*(x^10 + x^6 + x^2)"),
            ("Dickson(3^1000, x + g/x, g)", "x^(3^1000) + (g/x)^(3^1000)"),
            ("D_1 = x^2; D_1 + x", "x^2 + x"),
        ],
    );
    for text in ["Dickson(-1, x, 1)", "Dickson(1/2, x, 1)", "D_3(x)", "Dickson(x, 3, 1)"] {
        refusal(scope(8, &[]).parse(text));
    }
}

#[test]
fn sage_and_python() {
    same(
        &scope(8, &[]),
        &[
            ("z8^5*X**3 + (z8 + 1)*X", "g^5*x^3 + 0x3*x"),
            ("sum(x**(2**i) for i in range(n))", "Tr(x)"),
            ("sum([x**(1 << i) for i in range(0, n, 2)])", "Tr(x, 2)"),
            ("sum(x^i for i in range(7, 1, -3))", "x^7 + x^4"),
            ("sum(x^i for i in range(3, 3)) + sum(x^i for i in [1, 5, 9])", "x + x^5 + x^9"),
            ("sum(x^(2^i + 2^j) for i in range(3) for j in range(i))", "x^3 + x^5 + x^6"),
            ("prod(x + g^i for i in (0..1))", "(x + 1)*(x + g)"),
            ("(x^3).trace() + x.sqrt().frobenius(3) + x.norm()", "Tr(x^3) + x^4 + x^255"),
            ("F.fetch_int(23)*x + K.from_integer(0x5) + F.gen()*F(1) + F.0^2", "0x17*x + 0x3"),
            ("f = lambda t: pow(t, 3)  # Gold", "x^3"),
            ("x |--> x^5", "x^5"),
        ],
    );
}

#[test]
fn magma() {
    same(
        &scope(8, &[]),
        &[
            ("f := F.1^3*x^7 + F.1*x + F.1;", "g^3*x^7 + g*x + g"),
            ("K.1*x + K.1", "g*x + g"),
            ("&+[x^(2^i) : i in [0..n-1 by 4]]", "Tr(x, 4)"),
            ("x + &*[x + F!1 : i in [1..3]]", "x + (x + 1)^3"),
            ("Trace(x, GF(2^4)) + Norm(x, GF(2, 2)) + Frobenius(x, 3)", "Tr(x, 4) + x^85 + x^8"),
            ("x^((2^n - 1) div 3) + Sqrt(x)", "x^85 + x^128"),
            ("$.1^1\\\n7*x^3 +\n    x", "g^17*x^3 + x"),
        ],
    );
}

#[test]
fn latex() {
    let names = ["m=4", "q=2^m", "a=g^7", r"\beta=g^11", "c_0=g", "c_{1}=g^2", "c'=g^3", "γ=g^5"];
    same(
        &scope(12, &names),
        &[
            (r"\[ f(x) = ax^{2^m+1} + \beta x^q . \]", "g^7*x^17 + g^11*x^16"),
            (r"$x \mapsto \gamma\,x^2 \cdot \bigl[x + a\bigr]$,", "g^5*x^2*(x + g^7)"),
            (r"\left\{x + 1\right\}^{3} \times \dfrac{a}{x^2 + x}", "(x + 1)^3*g^7/(x^2 + x)"),
            (r"x^\frac12 + \sqrt[11]{x}^{11} + \frac1x", "sqrt(x) + x + 1/x"),
            (r"x^{2^mm} + x^{2(q-1)} + a^2x^3a", "x^64 + x^30 + g^21*x^3"),
            (r"\sum\limits^{1}_{i=0} c_ix^{q^i} + c_0x + c'x^3", "g^2*x^16 + g^3*x^3"),
            (r"\sum_{0 \le i < 2} c_{1-i} x^i + \prod_{0<j\leq 2} x^j", "g^2 + g*x + x^3"),
            (r"\mathrm{Tr}^n_m(x) + \text{Tr}_1^n(x^3)", "Tr(x, 4) + Tr(x^3)"),
            (r"{\rm{tr}}_{3m/m}(x) + Tr_{q/2}(x) + Tr_n(ax)", "Tr(x,4) + Tr(x,1,4) + Tr(a*x)"),
            (r"\operatorname{Tr}_{\mathbb{F}_{q}/\mathbb{F}_4}(x)", "Tr(x, 2, 4)"),
            (r"\mathrm{Tr}_{n/2}^{n}(x) + Tr_{F_{2^6}|F_8}(x)", "Tr(x, 6) + Tr(x, 3, 6)"),
            (r"\mathrm{N}_{q^3/q}(x) + N_1^{m}(x)", "Norm(x, 4) + x^15"),
            (
                "\\begin{align} F(X) &= X \\\\[2pt]\n &\\quad + X^3 \\nonumber \\end{align}",
                "x + x^3",
            ),
        ],
    );
}

#[test]
fn text_from_a_pdf() {
    same(
        &scope(12, &["m=4", "β=g^3", "c_1=g^9"]),
        &[
            ("f (x) = α¹⁷x²³ − βx⁻² ⊕ c₁x", "g^17*x^23 + g^3/x^2 + g^9*x"),
            ("𝑥³ + 𝛼\u{2062}𝑥 × 𝛽", "x^3 + g^4*x"),
            ("\u{feff}x\u{a0}∗\u{2009}(x ＋ 1) – √x ÷ α", "x*(x + 1) + sqrt(x)/g"),
            ("Tr₄¹²(xᵐ⁺¹) + ∑_{i=1}^{2} xⁱ", "Tr(x^5, 4) + x + x^2"),
            ("x ↦ x¹ᐟ²", "sqrt(x)"),
        ],
    );
}

/// The formulas of Wu and Lin (arXiv 1310.4358) as their source has them, where n is the degree of
/// the extension, `\tr` is the trace onto GF(q), and g is the inverse of xL(x) + vx.
#[test]
fn the_formulas_of_the_paper() {
    let names = ["m=3", "n=3", "q=2^m", "u=Norm(g,m)", "v=u^2", "tr(x)=Tr(x,m)", "L(x)=x^2"];
    let more =
        ["d_0=1", "d_1=3", "c_0=u", "c_1=g", r"c=\sum_{j=0}^1c_j", r"\tilde c=v", "g(x)=x/v"];
    let sum = "sum(u^(2^j-1)/v^(2^(j+1)-1)*(x + x^64)^(2^j), j = 0..2)";
    let inverse = format!(
        "T = Tr(x,3); D = (u*T^2 + v^2*T)^7; W = (u*T + v^2)/(sqrt(u)*v);
         (1 + T^7)*{sum} + (T^7 + D)*sqrt(x/u)
         + D*(T/v + sqrt(u)*sum(W^(1-2^(j+1))*(x + x^64)^(2^j), j = 0..2))"
    );
    same(
        &scope(9, &[names, more].concat()),
        &[
            (r"\[F(x)=x^{2^{2m}+1}+x^{2^m+1}+vx\]", "x^65 + x^9 + v*x"),
            (r"\bar{F}(x)=x\left(\tr_m^{nm}(x)+x\right)+vx", "x^65 + x^9 + v*x"),
            (r"F(x)=x\left(u\tr_m^{nm}(x)+ux\right)+vx", "u*(x^65 + x^9) + v*x"),
            (r"F(x)=x\left(L(\tr(x))+u\tr(x)+ux\right)+vx", "x*Tr(x,3)^2 + u*(x^65 + x^9) + v*x"),
            (
                r"x\left(\sum_{i=0}^{1}c_i\tr_{d_im}^{nm}(x)+cx\right)+\tilde{c}x",
                "u*(x^65 + x^9) + v*x",
            ),
            (r"c_0\tr^{d_1m}_{d_{0}m}(x)+c_0x", "u*(x^8 + x^64)"),
            (r"$v^{-1}x^{2^{2m}+2^m+2}$", "x^74/v"),
            (r"$vx^{2^{3m-1}+2^{3m-2}-2^{2m-2}-2^{m-2}}$", "v*x^366"),
            (r"$vx^{{({2^{2m}-2^{m+1}+2})/{5}}}$", "v*x^10"),
            (
                r"\bar{F}(x)=\frac{x}{v}+\left(\frac{g(\tr(x))}{\tr(x)}+\frac{1}{v}\right)x\tr(x)^{q-1}",
                "x/v",
            ),
            (THEOREM, &inverse),
            (COROLLARY, &inverse),
        ],
    );
}

const THEOREM: &str = r"\begin{equation*}
\begin{aligned}
&\tilde{F}(x)\\
&=\left(1+\tr(x)^{q-1}\right)\sum_{j=0}^{m-1}{\frac{u^{2^j-1}}{v^{2^{j+1}-1}}}
 \left(\sum_{k=0}^{\frac{n-1}{2}}x^{q^{2k}}\right)^{2^j}\\
 &\quad+\left[\tr(x)^{q-1}+\left(u^{1/2}g(\tr(x))\tr(x)+\tr(x)^{3/2}\right)^{q-1}\right]\left(\frac{x}{u}\right)^{1/2}\\
&\quad+\left(u^{1/2}g(\tr(x))\tr(x)+\tr(x)^{3/2}\right)^{q-1}\\
&\times\left[g\left(\tr(x)\right)+u^{1/2}\sum_{j=0}^{m-1}{\left(\frac{\tr(x)}{u^{1/2}g\left(\tr(x)\right)}+u^{1/2}g\left(\tr(x)\right)\right)^{-(2^{j+1}-1)}}
\left(\sum_{k=0}^{\frac{n-1}{2}}x^{q^{2k}}\right)^{2^j}\right]
\end{aligned}
\end{equation*}";

const COROLLARY: &str = r"\begin{eqnarray*}
\tilde{F}(x)
&=&\left(1+\tr_{m}^{nm}(x)^{q-1}\right)\sum_{j=0}^{m-1}{\frac{u^{2^j-1}}{v^{2^{j+1}-1}}}
 \left(\sum_{k=0}^{\frac{n-1}{2}}x^{q^{2k}}\right)^{2^j}\\
 &&+\left[\tr_{m}^{nm}(x)^{q-1}+\left(u\tr_{m}^{nm}(x^2)+v^2\tr_{m}^{nm}(x)\right)^{q-1}\right]\left(\frac{x}{u}\right)^{1/2}\\
&&+\left(u\tr_{m}^{nm}(x^2)+v^2\tr_{m}^{nm}(x)\right)^{q-1}\\
&&\times\left[\frac{\tr_{m}^{nm}(x)}{v}+u^{1/2}\sum_{j=0}^{m-1}{\left(\frac{u\tr_{m}^{nm}(x)+v^2}{u^{1/2}v}\right)^{-(2^{j+1}-1)}}
\left(\sum_{k=0}^{\frac{n-1}{2}}x^{q^{2k}}\right)^{2^j}\right]
\end{eqnarray*}";

#[test]
fn a_scope_holds_names_of_every_kind() {
    let mut scope = scope(8, &["v=1", "w=0x1ff"]);
    scope.define_integer("d", 3).unwrap();
    scope.define_element("b", 0x53).unwrap();
    scope.name_input("t").unwrap();
    scope.name_generator("ω").unwrap();
    assert_eq!((scope.integer("v").unwrap(), scope.element("v").unwrap()), (1.into(), 1));
    assert_eq!(scope.names().collect::<Vec<_>>(), ["v", "w", "d", "b"]);
    assert!(scope.defines("b") && !scope.defines("t"));
    same(&scope, &[(r"bt^d + \omega t^w + v", "0x53*x^3 + g*x + 1")]);
    assert_eq!(scope.parse("f(s, t) = s").unwrap().inputs(), 2);
}

#[test]
fn each_warning_is_given_once_and_only_when_deserved() {
    let warnings = |modulus: &str, texts: &[&str]| {
        let mut scope = Scope::new(&Field::with_modulus(modulus.parse().unwrap()).unwrap());
        let heard = Arc::new(Mutex::new(Vec::new()));
        let sink = heard.clone();
        scope.on_warning(move |warning| sink.lock().unwrap().push(warning.clone()));
        texts.iter().for_each(|text| drop(scope.clone().parse(text).unwrap()));
        heard.lock().unwrap().clone()
    };
    assert_eq!(warnings("0x11d", &["g*x", "tr(x)", r"\tr_1^n(x)"]), []);
    assert_eq!(warnings("0x11b", &["0x2*x", "g = 0x3; g*x"]), []);
    assert!(matches!(
        warnings("0x11b", &["g*x", r"\alpha"])[..],
        [Warning::GeneratorNotPrimitive { order: 51, primitive: 3, .. }]
    ));
    assert_eq!(warnings("0x11d", &[r"\tr(x)"]), [Warning::BareTrace]);
}

#[test]
fn what_is_copied_from_other_systems() {
    same(
        &scope(4, &[]),
        &[
            ("Mod(1, 2)*x^7 + Mod(1, 2)*x + Mod(0, 2)", "x^7 + x"),
            ("Poly(5x^7 + 10x^2 + 9, GF(2^4))", "0x5*x^7 + 0xa*x^2 + 0x9"),
            ("Poly(x^3 + 1, GF(2))", "x^3 + 1"),
            ("x^½ + x^¼", "x^8 + x^4"),
            ("julia> x^7 + 1", "x^7 + 1"),
            ("sage: f = x^7 + 1", "x^7 + 1"),
            (">>> x**7 + 1  # note", "x^7 + 1"),
            ("In [3]: x**7", "x^7"),
            ("%4 = x^7 + 1", "x^7 + 1"),
            ("> f := x^7 + 1; // note", "x^7 + 1"),
            ("x^7 + 1 // x^3 is Gold's", "x^7 + 1"),
            ("x^{7} + x % from Table 2", "x^7 + x"),
            ("x^7 /* Kasami */ + x^(9 // 2)", "x^7 + x^4"),
        ],
    );
    for text in [
        "x^7 // 2",
        "x^7 % n",
        "x^3\tx^5",
        "x^{3} & x^{5}",
        "x^3 \\quad x^5",
        "Poly(3x, GF(2^2))",
        "Mod(1, 3)",
    ] {
        refusal(scope(4, &[]).parse(text));
    }
}

#[test]
fn gap_names_a_root_of_the_conway_polynomial() {
    let over = |modulus: &str| Scope::new(&Field::with_modulus(modulus.parse().unwrap()).unwrap());
    assert_eq!(over("0x13").element("Z(2^4)").unwrap(), 2);
    assert!(refusal(over("0x19").element("Z(2^4)")).message().contains("Conway"));
}

#[test]
fn a_chain_of_definitions_is_checked_link_by_link() {
    let mut scope = scope(8, &["a0=1"]);
    for k in 1..=20_000 {
        scope.define(&format!("a{k}"), &format!("a{} + 2", k - 1)).unwrap();
    }
    assert_eq!(scope.integer("a20000").unwrap(), 40_001.into());
    refusal(scope.define("b", "T = a7; 1/(T - 15)"));
    scope.define("b", "1/(a7 - 14)").unwrap();
    assert_eq!(scope.integer("b").unwrap(), 1.into());
}
