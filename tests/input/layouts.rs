//! One table as many programs and papers write it. Each file gives that table or is refused.

use gf2slice::Field;
use gf2slice::input::{Layout, Radix, TableReader};

use crate::{Trickle, assert_refused, table};

const S: [u32; 16] = [4, 15, 10, 13, 1, 5, 9, 2, 0, 3, 6, 7, 14, 12, 11, 8];

/// Fills a pattern for each point: `X` and `Y` are x and S(x) in decimal, `U` and `V` in hex, and `P` and
/// `Q` their bits with spaces between.
fn each(points: impl IntoIterator<Item = usize>, pattern: &str, separator: &str) -> String {
    let bits = |value: usize| [3, 2, 1, 0].map(|bit| (value >> bit & 1).to_string()).join(" ");
    let fill = |x: usize| {
        let y = S[x] as usize;
        let spell = |c| match c {
            'X' => x.to_string(),
            'Y' => y.to_string(),
            'U' => format!("{x:x}"),
            'V' => format!("{y:x}"),
            'P' => bits(x),
            'Q' => bits(y),
            _ => c.to_string(),
        };
        pattern.chars().map(spell).collect::<String>()
    };
    Vec::from_iter(points.into_iter().map(fill)).join(separator)
}

fn all(pattern: &str, separator: &str) -> String {
    each(0..16, pattern, separator)
}

/// Four rows of four values, each after its label.
fn grid(label: fn(usize) -> String, pattern: &str, separator: &str, end: &str) -> String {
    (0..4).map(|row| label(row) + &each(4 * row..4 * row + 4, pattern, separator) + end).collect()
}

fn read(
    text: &str,
    set: impl Fn(TableReader<&[u8]>) -> TableReader<&[u8]>,
) -> Result<Vec<u32>, String> {
    let table = set(TableReader::new(text.as_bytes())).read();
    table.map(|table| table.values().to_vec()).map_err(|error| error.to_string())
}

#[track_caller]
fn assert_all_give_s(radix: Radix, files: &[String]) {
    let fault = |text: &String| {
        assert_eq!(table(text.as_bytes()), table(Trickle(text.as_bytes())));
        let values = read(text, |reader| reader.radix(radix));
        (values != Ok(S.into())).then(|| format!("{text}\n{values:?}\n"))
    };
    let faults: Vec<String> = files.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn an_array_is_found_in_any_code() {
    let list = all("Y", ", ");
    let around = [
        "BOX = [@]\n\ndef lookup(v):\n    return BOX[v]\n",
        "typedef unsigned char u8;\nstatic u8 a;\nstatic u8 b;\nint i, x, y, j;\nstatic u8 *key;\nstatic const u8 box[16] = {@};",
        "T = Sbox(n=4, m=4, sbox=[@])",
        "T = Sbox(4, 4, [@], name=\"box 1\")",
        "#!/usr/bin/env python3\n\"\"\"A 4-bit box, 2007.\"\"\"\nimport sys\nROUNDS = 31\nMASKS = [1, 2, 4, 8]\n\
         class Cipher:\n    def __init__(self):\n        self.s = (@)\n    def run(self, x):\n        for i in range(0, 64, 4):\n\
         \x20           x = self.s[(x >> i) & 0xF] << (i % 16)\n        for k in [0, 1, 2, 3]:\n            print(k, x)\n",
        "package a.b;\npublic final class Box {\n  private static final int N = 16;\n  static final int[] S = {\n@\n  };\n\
         \x20 static int f(int x) { int[] t = {0, 1, 2, 3}; return S[x & 15]; }\n}\n",
        "#![no_std]\n/// The box.\n#[rustfmt::skip]\npub(crate) static S: &[u8; 16] = &[@];\n\
         fn f<'a>(x: &'a u8) -> u8 {\n    S[*x as usize]\n}\n",
        "var sbox = [16]byte{@}",
        "const sbox = new Uint8Array([@]);\nmodule.exports = { sbox };",
        "uint8_t s[16] = {@};\nuint64_t key = 0x0123456789abcdef;\nk[0] = 0;\nk[1] = 0;\nk[2] = 0;\nk[3] = 0;\n",
        "sage: from sage.crypto.sbox import SBox\nsage: S = SBox([@])\nsage: S.linearity()\n8\n",
        "F<a> := GF(2^4);\nS := [ Integers() | @ ];\nprint #S;",
        "gap> s := [ @ ];;\ngap> Length(s);\n16",
        "% the box\nS = uint8([@]); % 16 values\n",
        "S <- c(@)",
        "$S = \\{@\\}$",
        "constant box : table(0 to 15) := (@); -- 1, 2, 3, 4",
        "{\"name\": \"box 1\", \"n\": 4, \"m\": 4, \"lut\": [@], \"degree\": [3, 3]}",
        "{\"lut\": \"@\"}",
        "The box of [12, 13] is S = (@), which has degree 3.",
        "2024-01-05 12:30:45,123 INFO started\n2024-01-05 12:30:46,001 INFO best: @ (du = 4)\n",
        "A 4 bit box\nfrom\nsome\nlong\npaper\n@\nThat is all.",
        "#define N 16\nbox:\n  .byte @\n",
    ];
    assert_all_give_s(Radix::Auto, &around.map(|text| text.replace('@', &list)));
}

#[test]
fn values_are_read_as_each_language_spells_them() {
    let spellings = [
        "np.int64(Y)",
        "(byte) 0xV",
        "(uint8_t)Y",
        "4'hV",
        "4'dY",
        "x\"V\"",
        "16#V#",
        "Y_u8",
        "Integer(Y)",
        "\\mathtt{Y}",
        "'0xV'",
    ];
    assert_all_give_s(Radix::Auto, &spellings.map(|value| format!("[{}]", all(value, ", "))));
    let verilog = format!("localparam logic [15:0][3:0] S = '{{{}}};", all("4'hV", ",\n"));
    assert_all_give_s(
        Radix::Auto,
        &[verilog, all("- Y", "\n"), format!("[{}]", all("[Y]", "\n "))],
    );
}

#[test]
fn points_may_stand_beside_their_values() {
    let folded = |x: usize| each([x, x + 8], "X\tY", "\t") + "\n";
    let strip =
        |x: usize| format!("x {}\nS(x) {}\n", each(x..x + 8, "X", " "), each(x..x + 8, "Y", " "));
    let columns = format!("|{}\n", "---|".repeat(17));
    assert_all_give_s(
        Radix::Auto,
        &[
            all("X Y", "\n"),
            (0..8).map(folded).collect(),
            format!("x,S(x),x,S(x)\n{}", (0..8).map(folded).collect::<String>().replace('\t', ",")),
            grid(|_| String::new(), "X Y", "   ", "\n"),
            strip(0) + "\n" + &strip(8),
            format!("{}\n{}", all("X", ","), all("Y", ",")),
            format!(",0\n{}", all("X,Y", "\n")),
            format!(",S\n{}", all("X,Y", "\n")),
            format!(",0,1\n{}", all("X,X,Y", "\n")),
            format!("{}\ndtype: int64", all("X    Y", "\n")),
            format!(
                "| x | S(x) |\n|---|---:|\n{}\n\nIt is a permutation.",
                all("| X | **Y** |", "\n")
            ),
            format!("| x | {} |\n{columns}| S(x) | {} |", all("X", " | "), all("`Y`", " | ")),
            format!(
                "\\begin{{tabular}}{{cc}}\n$x$ & $S(x)$ \\\\ \\hline\n{}\n\\end{{tabular}}",
                all("$X$ & $Y$ \\\\", "\n")
            ),
            format!("[{}]", all("(X, Y)", ", ")),
            format!("s = {{{}}}", all("X: Y", ", ")),
            format!("{{\n{}\n}}", all("  \"X\": Y", ",\n")),
            format!("[{}]", all("{\"x\": X, \"y\": Y}", ",\n")),
            all("X -> Y", "\n"),
            format!("in,out,twice,note\n{}", all("X,Y,Y,fine", "\n")),
            format!("\\begin{{pmatrix}}{}\\\\{}\\end{{pmatrix}}", all("X", "&"), all("Y", "&")),
            all("s[X] = Y;", " "),
            format!(
                "module box(input [3:0] a, output reg [3:0] b);\nalways @(*) case (a)\n{}\nendcase\nendmodule",
                all("  4'hU: b[3:0] = 4'hV;", "\n")
            ),
            format!(
                "case a is\n{}\n  when others => b <= x\"0\";\nend case;",
                all("  when x\"U\" => b <= x\"V\";", "\n")
            ),
            format!("with a select b <=\n{};", all("  x\"V\" when x\"U\"", ",\n")),
            format!(
                "int f(int x) {{\n switch (x) {{\n{}\n }}\n}}",
                all("  case X: return Y;", "\n")
            ),
        ],
    );
    let latex = format!(
        "\\begin{{table}}\\caption{{The 4-bit box}}\n\\begin{{tabular}}{{|c||*{{16}}{{c|}}}}\\hline\n$x$ & {} \\\\ \\hline\n$S_1[x]$ & {} \\\\ \\hline\n\\end{{tabular}}",
        all("\\texttt{U}", " & "),
        all("{\\tt V}", " & ")
    );
    assert_all_give_s(Radix::Hex, &[latex, format!("x {}\nf(x) {}", all("U", " "), all("V", " "))]);
}

#[test]
fn a_grid_loses_its_labels() {
    assert_all_give_s(
        Radix::Auto,
        &[
            format!("   0x0 0x1 0x2 0x3\n{}", grid(|row| format!("0x{row} "), "0xV", " ", "\n")),
            format!(",0,1,2,3\n{}", grid(|row| format!("{row},"), "Y", ",", "\n")),
            format!(
                "hi/lo | 0 1 2 3\n------+--------\n{}",
                grid(|row| format!("{row} | "), "Y", " ", "\n")
            ),
            format!("   x0 x1 x2 x3\n{}", grid(|row| format!("{row}x "), "Y", " ", "\n")),
            format!(
                " & 0 & 1 & 2 & 3 \\\\\\hline\n{}",
                grid(|row| format!("{row} & "), "Y", " & ", " \\\\\n")
            ),
            grid(|row| format!("{}: ", 4 * row), "Y", " ", "\n"),
        ],
    );
    let transposed = format!("0 4 8 12\n{}", grid(|row| format!("{row} "), "Y", " ", "\n"));
    assert_refused(table(transposed.as_bytes()), "24 value(s)");
    assert_refused(table(all("X Y Y Y Y", "\n").as_bytes()), "each column may be a table");
    assert_refused(table(all("X Y Y", "\n").as_bytes()), "--layout");
}

#[test]
fn rows_of_bits_are_values() {
    let matrix = format!("[{}]", all("[Q]", "\n"));
    let files = [
        matrix.clone(),
        all("[Q]", "\n"),
        all("Q", "\n"),
        all("P | Q", "\n"),
        all("X Q", "\n"),
        format!("[{}]", all("Q", "\n")),
        format!("m = [{}]", all("Q", "; ")),
    ];
    assert_all_give_s(Radix::Auto, &files);
    let mut reader = TableReader::new(matrix.as_bytes());
    assert!(
        reader.read().is_ok() && reader.notes()[0].to_string().contains("first as the highest")
    );
    let reversed = S.map(|y| y.reverse_bits() >> 28).into();
    assert_eq!(read(&matrix, |reader| reader.layout(Layout::ReversedBits)), Ok(reversed));
    assert_eq!(read(&matrix, |reader| reader.degree(6)).unwrap()[..8], [0, 1, 0, 0, 1, 1, 1, 1]);
    assert_refused(
        table(format!("y0 y1 y2 y3\n{}", all("Q", "\n")).as_bytes()),
        "--layout reversed-bits",
    );

    let narrow: String = S.iter().map(|y| format!("{} {}\n", y >> 1 & 1, y & 1)).collect();
    assert_refused(table(narrow.as_bytes()), "--layout bits");
    assert_eq!(read(&narrow, |reader| reader.output_bits(2)), Ok(S.map(|y| y & 3).into()));
    assert_eq!(read(&narrow, |reader| reader.output_bits(1)).unwrap().len(), 32);
}

#[test]
fn a_layout_chooses_among_readings() {
    let with = |text: &str, layout| read(text, |reader| reader.layout(layout)).unwrap();
    let short = "0 0\n1 1\n2 3\n3 2";
    assert_refused(table(short.as_bytes()), "--layout pairs");
    assert_eq!(with(short, Layout::Pairs), [0, 1, 3, 2]);
    assert_eq!(with(short, Layout::List), [0, 0, 1, 1, 2, 3, 3, 2]);
    for (text, layout) in [
        (all("Y X", "\n"), Layout::ReversedPairs),
        (each((0..16).rev(), "X: Y", "\n"), Layout::Pairs),
    ] {
        assert_refused(table(text.as_bytes()), layout.name());
        assert_eq!(with(&text, layout), S);
    }
    let des = "1 3 0 2\n1 0 3 2\n0 3 2 1\n0 1 2 3";
    assert_eq!(with(des, Layout::Des), [1, 1, 3, 0, 0, 3, 2, 2, 0, 0, 3, 1, 2, 2, 1, 3]);
    assert_refused(read(short, |reader| reader.layout(Layout::Grid)), "not arranged");
    assert!(Layout::ALL.iter().all(|&layout| layout.name().parse::<Layout>().unwrap() == layout));

    assert_eq!(table(&b"SBox(1, 0, big_endian=False)"[..]), Ok(vec![1, 0]));

    // Permutations of the bits count up in a column too.
    let rotation = "0 8 1 9\n2 10 3 11\n4 12 5 13\n6 14 7 15";
    let shuffle = "0 8 4 12\n1 9 5 13\n2 10 6 14\n3 11 7 15";
    assert_eq!(table(&b"0 4 1 5\n2 6 3 7"[..]).unwrap().len(), 8);
    assert!([rotation, shuffle].iter().all(|text| table(text.as_bytes()).unwrap().len() == 16));
}

#[test]
fn no_part_of_a_table_and_no_other_list_passes_for_it() {
    let list = all("Y", ", ");
    let wide = Vec::from_iter((0..64).map(|x| (x ^ 1).to_string())).join(", ");
    for text in [
        "0 1 3 2\n4 5 x 7".into(),
        "0 1 x 2\n0 1 3 2".into(),
        "0 1 3 2\nPage 2\n4 5 6 7".into(),
        "0\n1\n3\n2\noops\n7\n8\n9".into(),
        "0 1 3 2\n...".into(),
        all("X Y X Y", "\n").replace(" 0 4", " 1 4"),
        (1..=16).map(|x| format!("{x} {}\n", x % 3)).collect(),
        format!("S(x),x\n{}", all("X,Y", "\n")),
        format!("output input\n{}", all("X Y", "\n")),
        format!("S(x) {}\nx {}", all("X", " "), all("Y", " ")),
        "0 4 8\n1 15 9\n2 10 10\n3 13 11\n4 1 12\n5 5 13\n6 9 14\n7 2 15".into(),
        "0 1 3 2 oops 5 6 7".into(),
        "[0, 1, 3, 2, z, z + 1, z^2, z^2 + 1]".into(),
        "[p, q, r, s,\n0, 1, 3, 2\n]".into(),
        "[0, 1, 3, 2*1, 1|2, 5, 6, 7]".into(),
        "[[0, 1], [3, 2]".into(),
        "[\"0 1 3 2\", \"0 1 1 1\"]".into(),
        "[F(0), F(1), F(3), F(2)]".into(),
        "[0, 1, 3, 1\\\n2, 5, 6, 7]".into(),
        format!("s = [{list}]\np = [{wide}]"),
        format!("s = [{}]\np = [{wide}]", each(0..15, "Y", ", ")),
        format!("s = [{list}][::-1]"),
        format!("s = 15 - np.array([{list}])"),
        format!("s = list(reversed([{list}]))"),
        format!("s = [y ^ 1 for y in [{list}]]"),
        format!("s = [{list}]\ns.reverse()"),
        all("s[X] = Y ^ key;", "\n"),
        format!("{}\n{}", all("s[X] = Y;", "\n"), all("t[X] = X;", "\n")),
        format!("{}\ndefault: b = 4'h8;", each(0..15, "4'hU: b = 4'hV;", "\n")),
    ] {
        assert!(table(text.as_bytes()).is_err(), "{text}");
    }
}

#[test]
fn gap_elements_are_read_with_the_conway_polynomial() {
    let text = "[ Z(2^3)^5, Z(2^3)^3, Z(2)^0, Z(2^3)^6, Z(2^3), Z(8)^4,\n  Z(2^3)^2, 0*Z(2) ]";
    assert_eq!(table(text.as_bytes()), Ok(vec![7, 3, 1, 5, 2, 6, 4, 0]));
    // Z(4) is g^5 in GF(16).
    assert_eq!(table(format!("[{}]", "Z(2^2), ".repeat(16)).as_bytes()), Ok(vec![6; 16]));
    let other = Field::with_modulus("0xd".parse().unwrap()).unwrap();
    assert_refused(read(text, |reader| reader.field(&other)), "Conway");
    assert_refused(table(text.replace("Z(8)^4", "Z(4)").as_bytes()), "outside the field");
    assert_refused(table(text.replace("Z(8)^4", "6").as_bytes()), "no other numbers");
}

#[test]
fn many_tables_are_found_in_logs_and_sheets() {
    let found = |text: &str, layout: Option<Layout>| {
        let tables = TableReader::new(text.as_bytes()).layout(layout).tables();
        let tables = tables.map(|listed| listed.unwrap_or_else(|error| panic!("{text}: {error}")));
        let show = |t: gf2slice::input::ListedTable| {
            format!("{} {:?}", t.name().unwrap_or("?"), t.table().values())
        };
        Vec::from_iter(tables.map(show)).join("; ")
    };
    for (text, [a, b]) in [
        (
            "[*] search begins\n[*] hit: 0,1,3,2,\n[*] hit: 0,1,1,1,\n[*] search ends",
            ["[*] hit"; 2],
        ),
        (
            "run 1 of 2, 50% done\nhit #1: 0 1 3 2 (du 4)\nhit #2: 0 1 1 1 (du 2)\n2 hits in 0.5 s",
            ["hit #1", "hit #2"],
        ),
        ("name,0,1,2,3\nCube,0,1,3,2\n\"3-way\",0,1,1,1", ["Cube", "3-way"]),
        ("x;0;1;2;3\nA;0;1;3;2\n\"Box 2, new\";0;1;1;1", ["A", "Box 2, new"]),
        (",0,1,2,3\n0,0,1,3,2\n17,0,1,1,1", ["0", "17"]),
        ("name,lut\np,\"[0, 1, 3, 2]\"\nq,\"0,1,1,1\"", ["p", "q"]),
        (
            "| x | 0 | 1 | 2 | 3 |\n|--|--|--|--|--|\n| S1 | 0 | 1 | 3 | 2 |\n| S2 | 0 | 1 | 1 | 1 |",
            ["S1", "S2"],
        ),
        ("{\"bo\\u00eete\": [0, 1, 3, 2], \"a \\\"b\\\"\": [0, 1, 1, 1]}", ["boîte", "a \"b\""]),
        ("Cipher name,0,1,2,3\n\x1b[1;32mp\x1b[0m,0,1,3,2\nq,0,1,1,1", ["p", "q"]),
        ("1: 0 1 3 2\n2: 0 1 1 1", ["1", "2"]),
        ("p = [0, 1, 3, 2]\nprint(f(0, 1), g([1, 2]), p[2])\nq = SBox(0, 1, 1, 1)\n", ["p", "q"]),
    ] {
        assert_eq!(found(text, None), format!("{a} [0, 1, 3, 2]; {b} [0, 1, 1, 1]"), "{text}");
    }
    assert_eq!(found("identity,0,1,2,3", None), "identity [0, 1, 2, 3]");
    for slip in ["q = [0, 1, z, z + 1]", "q,0x0001030z", "q,00010302040506o7"] {
        let text = format!("p = [0, 1, 3, 2]\n{slip}");
        let results =
            TableReader::new(text.as_bytes()).radix(Radix::Hex).tables().map(|table| table.is_ok());
        assert_eq!(Vec::from_iter(results), [true, false], "{slip}");
    }
    let paragraphs = "0 0\n1 1\n2 3\n3 2\n\n0 0\n1 1\n2 1\n3 1";
    assert_eq!(found(paragraphs, Some(Layout::Pairs)), "? [0, 1, 3, 2]; ? [0, 1, 1, 1]");
}
