//! The file readers, on files as people and programs write them.

mod layouts;
mod lists;

use std::io::{self, Read};

use gf2slice::Field;
use gf2slice::input::{FormulaReader, ListedTable, PointReader, Radix, Table, TableReader};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SBOX: [u32; 8] = [0, 1, 3, 6, 7, 4, 5, 2];

/// Gives one byte at a time, which splits every character and line end that can be split.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

/// Repeats its text for ever.
struct Endless(std::iter::Cycle<std::str::Bytes<'static>>);

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        buffer.iter_mut().zip(&mut self.0).for_each(|(place, byte)| *place = byte);
        Ok(buffer.len())
    }
}

fn table(source: impl Read) -> Result<Vec<u32>, String> {
    Table::read(source).map(|table| table.values().to_vec()).map_err(|error| error.to_string())
}

fn points_in(radix: Radix, source: impl Read, inputs: usize) -> Result<Vec<u128>, String> {
    let field = Field::new(64).unwrap();
    let mut reader = PointReader::new(source, &field, inputs).unwrap().radix(radix);
    let mut elements = Vec::new();
    while let Some(point) = reader.next_point().map_err(|error| error.to_string())? {
        elements.extend(point);
    }
    Ok(elements)
}

fn points(text: &str, inputs: usize) -> Result<Vec<u128>, String> {
    points_in(Radix::Auto, text.as_bytes(), inputs)
}

/// Each formula as `number: text`, or its error.
fn formulas(source: impl Read) -> Vec<String> {
    let lines = FormulaReader::new(source).names(["coefficient"]);
    let lines = lines.map(|line| line.map(|line| format!("{}: {}", line.number(), line.text())));
    lines.map(|line| line.unwrap_or_else(|error| error.to_string())).collect()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, String>, expected: &str) {
    let message = result.expect_err(expected);
    assert!(message.contains(expected), "`{message}` lacks `{expected}`");
}

/// The text in every encoding, with every line end.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for line_end in ["\n", "\r\n", "\r"] {
        let plain = text.replace('\n', line_end);
        let marked = format!("\u{feff}{plain}");
        files.push(marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect());
        files.push(marked.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect());
        for text in [plain, marked] {
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            files.push(text.into_bytes());
        }
    }
    files
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for title in ["Boîte de substitution 😀", "置换表", "# 一个很长的中文注释没有任何空格", ""]
    {
        for file in savings(&format!("{title}\n\n0 1 3 6\n  \n7 4 5 2 # half\n")) {
            assert_eq!(table(&file[..]).unwrap(), SBOX);
            assert_eq!(table(Trickle(&file)).unwrap(), SBOX);
            assert_eq!(points_in(Radix::Auto, Trickle(&file), 2).unwrap(), SBOX.map(u128::from));
        }
    }
    for file in savings("Power maps\n\nα³·x⁵  # first\n// a note\n 𝑥^3") {
        assert_eq!(formulas(Trickle(&file)), ["3: α³·x⁵", "5: 𝑥^3"]);
    }
    for file in savings("7") {
        assert_eq!(points_in(Radix::Auto, Trickle(&file), 1).unwrap(), [7]);
    }
}

#[test]
fn tables_come_in_many_languages() {
    for text in [
        "[0, 1, 3, 6, 7, 4, 5, 2]",
        "sbox = (0x0, 0X1, 0b11, 0o6,\n  7, 4, 5, 2,)  # Python",
        "import numpy as np\ns = np.array([0, 1, 3, 6, 7, 4, 5, 2], dtype=np.uint8)",
        "array([0., 1., 3., 6., 7., 4., 5., 2.])",
        "[0 1 3 6 7 4 5 2]",
        "sbox: [0, 1, 3, 6, 7, 4, 5, 2]",
        "S = SBox(0, 1, 3, 6, 7, 4, 5, 2)",
        "S := [ 0, 1, 3, 6, 7, 4, 5, 2 ];",
        "#include <stdint.h>\n/* 8 values,\n * 3 bits */\nstatic const uint8_t sbox3[8] = // 1\n\
         {\n 0x00u, 0x01U, 3, 6,/* 9 */7, 4, 5UL, 2// end\n};\n",
        "unsigned char s[2][4] = {{0, 1, 3, 6}, {7, 4, 5, 2}};",
        "constexpr std::array<uint8_t, 8> s = {0, 1, 3, 6, 7, 4, 5, 2};",
        "pub const S: [u8; 8] = [0u8, 1, 3, 6, 7, 4, 5, 0x0_2];",
        "let s = vec![0, 1, 3, 6, 7, 4, 5, 2];",
        "int[] s = new int[] { 0, 1, 3, 6, 7, 4, 5, 2 };",
        "[\"0x0\", \"0x1\", \"0x3\", \"0x6\", '7', '4', '5', '2']",
        "0;1;3;6;\n7;4;5;2;\n;;;;",
        "Table 1\n0\t1\t3\t6\t7\t4\t5\t2",
        "3-bit S-box over GF(2^3) (see [12])\n0 1 3 6 7 4 5 2",
        "```python\n[0, 1, 3, 6, 7, 4, 5, 2]\n```",
        "Report\n\"\"\nS(x),x\n0,0\n1,1\n3,2\n6,3\n7,4\n4,5\n5,6\n2,7",
        "x,S(x)\n0,0\n1,1\n2,3\n3,6\n4,7\n5,4\n6,5\n7,2",
    ] {
        assert_eq!(table(text.as_bytes()), Ok(SBOX.into()), "{text}");
    }
    assert_eq!(table(&b"# caf\xe9\n1 0"[..]), Ok(vec![1, 0]));
}

#[test]
fn doubtful_tables_are_refused_with_line_and_cause() {
    for (text, expected) in [
        ("# nothing\n", "holds no table"),
        ("0", "has 1 value(s)"),
        ("0 1\n2", "line 2: the table has 3 value(s)"),
        ("1\n2\n4\n3", "line 3: 0x4 (4) lies outside GF(2^2)"),
        ("0 0x100000001", "line 1: 0x100000001"),
        ("0 1 2 3\n4 5 6 a", "line 2: `a` may be hex"),
        ("00 01 10 11", "line 1: `00` may be hex"),
        ("c 5 6 b\n0 1 2 3", "line 1: `c` may be hex"),
        ("S: 3 2 1 0\n0 1 2 3", "line 1: `S:` is not a number"),
        ("\nint s[8] = {0, 1, 2, 3};", "line 2: the array is declared with 8 values, but has 4"),
        ("s = [0, 1,\n2, 3", "line 1: a bracket is never closed"),
        ("[0, 1}", "line 1: a closing bracket"),
        ("0 1 /* 2 3", "line 1: a comment is never closed"),
        ("[0, 1]\n[1, 0]", "line 2: more numbers follow"),
        ("a = [0, 1]\ninverse = [1, 0]", "line 2: `inverse` is not a number"),
        ("0,1,,2,3", "line 1: a value is missing"),
        ("0 0\n1 1\n2 3\n3 2", "a column may hold the points"),
        ("out,in\n1,0\n0,1\n3,2\n2,3", "a column may hold the points"),
        ("x,f(x)\n0,\n1,\n2,\n3,", "line 2: under a heading with `x`"),
        ("x,f(x)\n1,0\n0,1", "must count up from 0"),
        ("0 1 2 3\n0 1 1 1", "the first row may hold the points"),
        ("0 1 3 2\n1 0 2 3", "each row may be a table"),
        ("[0, 1, ..., 2, 3]", "`...`"),
        ("PK\u{3}\u{4}\u{14}\0\0\0", "not a text file"),
    ] {
        assert_refused(table(text.as_bytes()), expected);
    }
    assert!(Table::new(vec![0, 2]).is_err() && Table::new(vec![]).is_err());
}

#[test]
fn a_radix_settles_digits_without_a_prefix() {
    let read = |radix, text: &str| points_in(radix, text.as_bytes(), 1);
    assert_eq!(read(Radix::Hex, "ff 10 0b11 0x1 1e3"), Ok(vec![255, 16, 0xb11, 1, 0x1e3]));
    assert_eq!(read(Radix::Decimal, "010 0x10"), Ok(vec![10, 16]));
    assert_eq!(read(Radix::Binary, "010 11"), Ok(vec![2, 3]));
    assert_refused(read(Radix::Binary, "12"), "not a binary number");
    let mut reader = TableReader::new("Hex\n00 01 03 02".as_bytes()).radix(Radix::Hex);
    assert_eq!(reader.read().unwrap().values(), [0, 1, 3, 2]);
    assert_eq!((reader.titles()[0].number(), reader.titles()[0].text()), (1, "Hex"));
}

#[test]
fn a_number_is_read_exactly_or_refused() {
    assert_eq!(points("12.0 1.200000000000000000e+01 1_000 7E+00", 1), Ok(vec![12, 12, 1000, 7]));
    for (text, expected) in [
        ("1.5", "not a whole number"),
        ("2E+03", "not a whole number"),
        ("1.000", "not a whole number"),
        ("1.23457E+11", "not a whole number"),
        ("9007199254740993.0", "not a whole number"),
        ("\"1,234\"", "not a number"),
        ("\"1", "quotation mark"),
        ("-1", "has a sign"),
        ("0x+1", "has a sign"),
        ("1l", "not a number"),
        ("0x10000000000000000", "outside GF(2^64)"),
        ("0x100000000000000000000000000000000", "more than 128 bits"),
        ("1\n#N/A\n2", "line 2: `#N/A`"),
        ("1\n2\nend", "line 3: `end`"),
    ] {
        assert_refused(points(text, 1), expected);
    }
}

#[test]
fn a_first_line_that_may_be_data_is_no_title() {
    for title in
        ["x", "Points", "Points for n = 8", "A sample", "8-bit points", "points[16]", "GF(2^8)"]
    {
        assert_eq!(points(&format!("{title}\n1\n"), 1), Ok(vec![1]), "{title}");
    }
    for data in [
        "ff",
        "face",
        "0x1g",
        "Ox1f",
        "xff",
        "1O",
        "l2",
        "g",
        "g^3",
        "alpha^3",
        "NaN",
        "n/a",
        "-",
        "about 12",
        "5 the first point",
        "x = 3",
        "first: 1, 2",
        "F(3)",
        "１２",
    ] {
        assert_refused(points(&format!("{data}\n1\n"), 1), "line 1");
    }
    assert_refused(points("Only a title", 1), "holds no points");
    assert_eq!(points("", 1), Ok(vec![]));
}

#[test]
fn rows_hold_whole_points() {
    for text in ["1 2\n3 4", "1 2 3 4", "[(1, 2), (3, 4)]", "[[1,\n2],\n[3,\n4]]", "y,x\n2,1\n4,3"]
    {
        assert_eq!(points(text, 2), Ok(vec![1, 2, 3, 4]), "{text}");
    }
    assert_eq!(points("Z;X;Y\n3;1;2", 3), Ok(vec![1, 2, 3]));
    assert_eq!(points("y,x,note\n2,1,seen 3 times\n4,3,\"so, 5\"", 2), Ok(vec![1, 2, 3, 4]));
    assert_refused(points("x,note\n1,seen\n2,3", 1), "line 3: 2 column(s)");
    assert_refused(points("1 2\n3\n4", 2), "line 2: 1 column(s), but the formula has 2");
    assert_refused(points("[(1, 2, 3), (4, 5, 6)]", 2), "3 column(s)");
    assert_refused(points("index,x\n0,7\n1,9", 1), "line 2: 2 column(s)");
    assert_refused(points("1,2\n,3", 2), "line 2: a value is missing");
    assert!(PointReader::new(io::empty(), &Field::new(8).unwrap(), 4).is_err());
}

#[test]
fn an_endless_line_streams_or_is_refused() {
    let field = Field::new(8).unwrap();
    let mut reader = PointReader::new(Endless("0x1f,".bytes().cycle()), &field, 1).unwrap();
    (0..100_000).for_each(|_| assert_eq!(reader.next_point().unwrap(), Some(&[31][..])));
    for (text, expected) in [("1", "too long"), ("[", "nested"), ("\0", "not a text file")] {
        assert_refused(points_in(Radix::Auto, Endless(text.bytes().cycle()), 1), expected);
    }
}

#[test]
fn a_mistyped_formula_is_no_title() {
    let after = |first: &str| formulas(format!("{first}\nx^3").as_bytes());
    for title in ["Candidates", "CPPs over GF(2^8), 2024-01-05", "Results for n = 8:", "置换多项式"]
    {
        assert_eq!(after(title), ["2: x^3"]);
    }
    for formula in [
        "x",
        "x3",
        "xx",
        "g x",
        "x^3 +",
        "Trce(y)",
        "alpha",
        "alphax",
        "sqrt y",
        "cube of x",
        "0x1f",
        "coefficient",
        "size = 8",
        "first + second",
        "#NAME?",
    ] {
        assert_eq!(after(formula), [format!("1: {formula}"), "2: x^3".into()]);
    }
    assert_eq!(
        formulas("Title\n\"\"\nformula\n\"Tr(x, 2)\"\nWords".as_bytes()),
        ["4: Tr(x, 2)", "5: Words"]
    );
    assert_eq!(formulas("Title\n# x\n".as_bytes()), ["the file holds no formulas"]);
}

#[test]
fn a_bad_line_does_not_stop_the_formulas_after_it() {
    let long = |length| io::repeat(b'x').take(length);
    let file = long((16 << 20) + 1).chain(&b"\nx\xb3\nx^(4//2) # \xe9"[..]).chain(long(17 << 20));
    let expected = [
        "line 1: longer than the 16 MiB that a formula may have",
        "line 2: not valid Unicode; save the file as UTF-8",
        "3: x^(4//2)",
    ];
    assert_eq!(formulas(file), expected);
    assert_eq!(FormulaReader::new(long(16 << 20)).next().unwrap().unwrap().text().len(), 16 << 20);
}

#[test]
fn lines_that_plainly_continue_are_joined() {
    let full = "x^3 + ".repeat(12);
    for (file, expected) in [
        ("x^5 + x^3 +\n    x\nx^7", &["1: x^5 + x^3 + x", "3: x^7"][..]),
        ("x^5\n+ x^3 # cubic\n\n+ g\n*x", &["1: x^5 + x^3 + g *x"]),
        (&format!("{full}\nx"), &[&format!("1: {full}x")]),
        ("x^1\\\n23 + g^\\\n5", &["1: x^123 + g^5"]),
        ("Tr(x,\n2)*(x + 1\n)", &["1: Tr(x, 2)*(x + 1 )"]),
        ("sum(x^i\n  for i in range(3))", &["1: sum(x^i for i in range(3))"]),
        ("f(x) &= x^3 \\\\\n&\\quad + x", &["1: f(x) &= x^3 \\\\ &\\quad + x"]),
        ("x \\cdot\n  x\n  − g", &["1: x \\cdot x − g"]),
        ("x^3\n  x^5\n&+[x^i : i in [1]]", &["1: x^3", "2: x^5", "3: &+[x^i : i in [1]]"]),
        ("- x^3\n- x^5", &["1: - x^3", "2: - x^5"]),
        ("x*(x + 1\nx^5", &["1: x*(x + 1", "2: x^5"]),
        ("[\n  x^3,\n  x^5\n]", &["1: [", "2: x^3,", "3: x^5", "4: ]"]),
        ("1. x^3 +\n   x\n2) x^5\n2.1 x\n3: 1", &["1: x^3 + x", "3: x^5", "4: x", "5: 1"]),
        ("1 + x\n1 x", &["1: 1 + x", "2: 1 x"]),
    ] {
        assert_eq!(formulas(file.as_bytes()), expected, "{file}");
        assert_eq!(formulas(Trickle(file.as_bytes())), expected, "{file}");
    }
    for file in ["x^5\n- x\n+ 1\nx^7", "+ x^5\n+ x\n\nx^7"] {
        let lines = formulas(file.as_bytes());
        assert!(lines[0].starts_with("line 2: this may continue"), "{lines:?}");
        assert_eq!(lines[1..], ["4: x^7"]);
    }
}

#[test]
fn text_around_a_table_is_skipped() {
    let rows = |row: fn(usize, u32) -> String| (0..8).map(|x| row(x, SBOX[x])).collect::<String>();
    for text in [
        "S = SBox([0, 1, 3, 6, 7, 4, 5, 2], big_endian = False, field=GF(2))",
        "sage: S = SBox(0, 1, 3, 6, 7, 4, 5, 2); S\nsage: S.linearity()",
        "s = [0, 1, 3, 6, 7, 4, 5, 2]\nfor x in range(8):\n    print(s[x] == 1)",
        "int s[] = {0, 1, 3, 6, 7, 4, 5, 2};\nint main() {\n  if (1) { return s[0]; }\n}\n",
        "0x01367452",
        "\"0x0001030607040502\"",
        &format!("x;note;S(x)\n{}", rows(|x, y| format!("{x};\"a; 1\n2\";{y}\n"))),
        &format!(",y,x\n{}", rows(|x, y| format!("{},{y},{x}\n", 7 - x))),
        &format!("name\tx\tf(x)\n{}", rows(|x, y| format!("row 5\t{x}\t{y}\n"))),
    ] {
        assert_eq!(table(text.as_bytes()), Ok(SBOX.into()), "{text}");
    }
    assert_eq!(table(&b"True FALSE"[..]), Ok(vec![1, 0]));
    let long: String =
        (0..256).map(|x| format!("{:02x}{}", x ^ 0x63, ["", "\n"][x % 16 / 15])).collect();
    for text in [long.replace('\n', ""), long] {
        let read = TableReader::new(text.as_bytes()).radix(Radix::Hex).read().unwrap();
        assert!(
            read.values().iter().zip(0..256).all(|(&y, x)| y == x ^ 0x63) && read.degree() == 8
        );
    }
    for (text, expected) in [
        ("s = [0, 1]; s[0] = 1", "may change the table"),
        ("s = SBox(0, 1).inverse()", "`.inverse`"),
        ("f([0, 1], inverse=[1, 0])", "keyword argument"),
        ("[0, 1]\nmore 1 0 1 0", "`more`"),
        ("x,f(x),g(x)\n0,1,0\n1,0,1", "just one"),
        ("x,f(x),note\n0,,a\n1,0,b", "each row must be a point"),
        ("x,note,f(x)\n0,a,0,1\n1,b,0", "more cells"),
        ("0x0123456", "do not split"),
    ] {
        assert_refused(table(text.as_bytes()), expected);
    }
}

#[test]
fn parts_that_may_be_tables_are_joined_only_for_a_given_degree() {
    for text in [
        "[[0, 1, 1, 1], [0, 3, 3, 2]]",
        "1 1 1 0\n0 3 3 2",
        "[[[0, 1], [1, 1]], [[0, 3], [3, 2]]]",
        "1 1\n1 0\n\n0 3\n3 3",
        "[[0, 1, 1, 1], [0, 3, 3, 2], [0, 7, 7, 2, 0, 1, 1, 1]]",
        "0x0c05060b09000a0d030e0f0804070102\n0x0c05060b09000a0d030e0f0804070102",
    ] {
        assert_refused(table(text.as_bytes()), "--tables");
        let degrees =
            (1..6).filter(|&n| TableReader::new(text.as_bytes()).degree(n).read().is_ok());
        assert_eq!(degrees.count(), 1, "{text}");
    }
}

#[test]
fn many_tables_come_with_their_names() {
    let expected = ["A [0, 1, 3, 2]", "S2 [0, 1, 1, 1]"];
    for text in [
        "A = [0, 1, 3, 2]\nS2 = [0, 1,\n1, 1]\nprint(A)",
        "static int A[4] = {0, 1, 3, 2}; const S2: [u8; 4] = [0, 1, 1, 1];",
        "{\"A\": [0, 1, 3, 2],\n \"S2\": [0, 1, 1, 1]}",
        "boxes = {\n 'A': (0, 1, 3, 2), 'S2': (0, 1, 1, 1)}",
        "Name,LUT\nA,00010302\nS2,00010101",
        "A: 0 1 3 2\nS2 0 1 1 1",
    ] {
        let tables = TableReader::new(text.as_bytes()).radix(Radix::Hex).tables();
        let tables = tables.map(|listed| listed.unwrap_or_else(|error| panic!("{text}: {error}")));
        let show = |t: ListedTable| format!("{} {:?}", t.name().unwrap_or("?"), t.table().values());
        assert_eq!(tables.map(show).collect::<Vec<_>>(), expected, "{text}");
    }
    let unnamed = "all = [\n [0, 1],\n [1, 0]]\na b c d e f 0 1 2 3 4 5 6 7 8 9";
    let tables = TableReader::new(unnamed.as_bytes()).radix(Radix::Hex).tables();
    let places = tables.map(|listed| listed.map(|t| (t.line(), t.name().is_none())).unwrap());
    assert_eq!(places.collect::<Vec<_>>(), [(2, true), (3, true), (4, true)]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_text_reads_the_same_in_pieces(
        text in r#"([013]|0x|[ ,;\n\r]|[\[\](){}"=#/*.e]|word|é|\u{feff}|😀){0,24}"#,
    ) {
        let bytes = text.as_bytes();
        prop_assert_eq!(table(bytes), table(Trickle(bytes)));
        prop_assert_eq!(points(&text, 2), points_in(Radix::Auto, Trickle(bytes), 2));
        prop_assert_eq!(formulas(bytes), formulas(Trickle(bytes)));
    }
}

#[test]
fn zero_bytes_are_judged_the_same_however_they_arrive() {
    let stray_zero = b"\x003\x00\n\x00x\x00\x00\x00y\x00\n";
    let mixed_orders = b"x;x\x00;\x00f\x00F(2|)\x00\n\x000\x00;)\x00\n\x000\x00;\x001\x00\n";
    for bytes in [&stray_zero[..], mixed_orders, b"x\ny\0z\n"] {
        assert_eq!(formulas(bytes), formulas(Trickle(bytes)));
    }
    let lines = formulas(&b"x\ny\0z\nx^3\n"[..]);
    assert_eq!((lines.len(), &*lines[0]), (2, "1: x"));
    assert!(lines[1].contains("line 2"), "{lines:?}");
}
