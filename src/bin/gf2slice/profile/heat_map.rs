//! A whole table as a picture: a cell for each entry, with a down and b across, above a legend.
//!
//! A *level* is an absolute value that occurs. Shades go to the levels by rank and not by size, so
//! that a few large entries leave the contrast of the rest. Row 0 and column 0 hold entries of 2^n for
//! every function, so whatever exceeds all the entries outside them has a colour of its own.

use std::collections::BTreeSet;
use std::io::{self, Write};

use gf2slice::profile::WholeTable;

use crate::progress::Counter;

/// The longer side of a table takes at least this many pixels, and so does the legend.
const LEAST_SIDE: usize = 512;
const MOST_SWATCHES: usize = 10;

/// Indices into the palette. Those below `SHADES` run along `RAMP`.
const SHADES: usize = 253;
const OFF_SCALE: u8 = 253;
const PAPER: u8 = 254;
const INK: u8 = 255;

/// Ever lighter, so that the order survives printing in grey and colour blindness.
const RAMP: [[u8; 3]; 5] =
    [[8, 6, 28], [78, 28, 124], [186, 54, 112], [248, 138, 60], [254, 250, 180]];
const OTHER_COLOURS: [[u8; 3]; 3] = [[0, 170, 200], [255, 255, 255], [0, 0, 0]];

pub fn write_png(table: &WholeTable, out: &mut dyn Write) -> io::Result<()> {
    let (rows, columns) = (table.rows().len(), table.rows().next().map_or(0, <[_]>::len));
    let cell = LEAST_SIDE.div_ceil(rows.max(columns));
    let (width, top) = ((columns * cell).max(LEAST_SIDE), rows * cell);
    // The side of a dot of the legend, which grows with the picture.
    let dot = 2 * width / LEAST_SIDE;
    let height = top + LEGEND_DOTS * dot;
    // A row is painted, and later compressed.
    let steps = Counter::start("drawing a table", Some((rows + height) as f64));
    let mut pixels = Vec::new();
    pixels.try_reserve_exact(width * height)?;
    pixels.resize(width * height, PAPER);
    let (mut canvas, scale) = (Canvas { width, pixels }, Scale::new(table));
    for (a, row) in table.rows().enumerate() {
        for (b, entry) in row.iter().enumerate() {
            canvas.fill((b * cell, a * cell), (cell, cell), scale.colour(entry.unsigned_abs()));
        }
        steps.step();
    }
    canvas.legend(top, dot, &scale.swatches());

    let mut encoder = png::Encoder::new(out, width as u32, height as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette());
    // Neighbours tell nothing about each other, so predicting a pixel only costs time and space.
    encoder.set_filter(png::Filter::NoFilter);
    let mut writer = encoder.write_header()?;
    // As a stream, since the encoder would otherwise hold the whole compressed picture.
    let mut stream = writer.stream_writer_with_size(1 << 16)?;
    for line in canvas.pixels.chunks(width) {
        stream.write_all(line)?;
        steps.step();
    }
    stream.finish()?;
    Ok(writer.finish()?)
}

fn palette() -> Vec<u8> {
    let shade = |index: usize| {
        let place = (index * (RAMP.len() - 1)) as f32 / (SHADES - 1) as f32;
        let stop = (place as usize).min(RAMP.len() - 2);
        let (from, to) = (RAMP[stop].map(f32::from), RAMP[stop + 1].map(f32::from));
        [0, 1, 2].map(|i| (from[i] + (to[i] - from[i]) * (place - stop as f32)).round() as u8)
    };
    (0..SHADES).map(shade).chain(OTHER_COLOURS).flatten().collect()
}

struct Scale {
    /// Ascending, up to the largest outside row 0 and column 0, and so never empty.
    levels: Vec<u32>,
    is_exceeded: bool,
}

impl Scale {
    fn new(table: &WholeTable) -> Self {
        let inner = table.rows().skip(1).flat_map(|row| &row[1..]);
        let top = inner.fold(0, |top, entry| entry.unsigned_abs().max(top));
        let mut all = BTreeSet::new();
        all.extend(table.rows().flatten().map(|entry| entry.unsigned_abs()));
        let levels: Vec<u32> = all.range(..=top).copied().collect();
        Self { is_exceeded: levels.len() < all.len(), levels }
    }

    fn colour(&self, level: u32) -> u8 {
        // Most entries are small, so the low ranks are spread further apart.
        let last = (self.levels.len() - 1).max(1) as f32;
        let shade = |rank| ((rank as f32 / last).powf(0.7) * (SHADES - 1) as f32) as u8;
        self.levels.binary_search(&level).map_or(OFF_SCALE, shade)
    }

    /// The colours and labels of some levels, among them the first and the last.
    fn swatches(&self) -> Vec<(u8, String)> {
        let (last, count) = (self.levels.len() - 1, self.levels.len().min(MOST_SWATCHES));
        let levels = (0..count).map(|index| self.levels[index * last / (count - 1).max(1)]);
        let beyond = self.is_exceeded.then(|| (OFF_SCALE, format!(">{}", self.levels[last])));
        levels.map(|level| (self.colour(level), level.to_string())).chain(beyond).collect()
    }
}

/// A margin, the swatches, a margin, the labels and a margin.
const LEGEND_DOTS: usize = 4 + 6 + 2 + 5 + 3;

/// The dots of a digit or of `>`: an octal digit for each of five lines, from the top.
fn glyph(symbol: char) -> u16 {
    const DIGITS: [u16; 10] =
        [0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717];
    symbol.to_digit(10).map_or(0o42124, |digit| DIGITS[digit as usize])
}

struct Canvas {
    width: usize,
    pixels: Vec<u8>,
}

impl Canvas {
    fn fill(&mut self, (x, y): (usize, usize), (width, height): (usize, usize), colour: u8) {
        for line in y..y + height {
            self.pixels[line * self.width + x..][..width].fill(colour);
        }
    }

    fn legend(&mut self, top: usize, dot: usize, swatches: &[(u8, String)]) {
        let room = self.width / swatches.len();
        let longest = swatches.iter().map(|(_, label)| label.len()).fold(1, usize::max);
        // Long labels are drawn with smaller dots.
        let small = dot.min(room / (4 * longest));
        for (index, (colour, label)) in swatches.iter().enumerate() {
            self.fill((index * room + dot, top + 4 * dot), (room - 2 * dot, 6 * dot), *colour);
            let left = index * room + (room - (4 * label.len() - 1) * small) / 2;
            for (place, symbol) in label.chars().enumerate() {
                for bit in (0..15).filter(|bit| glyph(symbol) >> (14 - bit) & 1 == 1) {
                    let (x, y) = (4 * place + bit % 3, bit / 3);
                    self.fill((left + x * small, top + 12 * dot + y * small), (small, small), INK);
                }
            }
        }
    }
}
