//! No bytes make a reader panic or return an element outside its field, and what it returns does
//! not depend on how the bytes arrive.
#![no_main]

use std::io::{self, Read};
use std::sync::LazyLock;

use gf2slice::Field;
use gf2slice::input::{FormulaReader, PointReader, Radix, TableReader};

static FIELD: LazyLock<Field> = LazyLock::new(|| Field::new(8).unwrap());

/// Gives at most so many bytes at a time.
struct Pipe<'a>(&'a [u8], usize);

impl Read for Pipe<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}

/// All that the readers make of the bytes.
fn read(bytes: &[u8], chunk: usize) -> Vec<String> {
    let radix = [Radix::Auto, Radix::Binary, Radix::Decimal, Radix::Hex][bytes.len() % 4];
    let mut found = Vec::new();

    let table = TableReader::new(Pipe(bytes, chunk)).radix(radix).read();
    if let Ok(table) = &table {
        assert_eq!(table.values().len(), 1 << table.degree());
        assert!(table.values().iter().all(|value| value >> table.degree() == 0));
    }
    found.push(format!("{:?}", table.map(|table| table.values().to_vec())));

    let bits = bytes.len().is_multiple_of(5).then_some(bytes.len() as u32 % 35);
    let reader = TableReader::new(Pipe(bytes, chunk)).radix(radix).output_bits(bits);
    found.extend(reader.tables().map(|table| format!("{table:?}")));

    let inputs = 1 + bytes.len() % 3;
    let mut points = PointReader::new(Pipe(bytes, chunk), &FIELD, inputs).unwrap().radix(radix);
    while let Some(point) = points.next_point().transpose() {
        if let Ok(point) = point {
            assert!(point.len() == inputs && point.iter().all(|&a| FIELD.contains(a)));
        }
        found.push(format!("{:?}", point.map_err(|error| error.to_string())));
    }

    found.extend(FormulaReader::new(Pipe(bytes, chunk)).map(|line| format!("{line:?}")));
    found
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    assert_eq!(read(bytes, usize::MAX), read(bytes, 1));
});
