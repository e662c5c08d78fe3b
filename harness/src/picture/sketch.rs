//! Lanes drawn with characters, for a terminal.

/// Characters from one lane to the next.
pub const PITCH: usize = 3;

/// The lanes that are open, each in its column. A column is used again once its lane has ended.
pub struct Sketch {
    pub columns: Vec<Option<usize>>,
}

impl Sketch {
    /// The column of `lane`, which if it has none becomes the first free one from `after` on.
    pub fn open(&mut self, lane: usize, after: usize) -> usize {
        let columns = &mut self.columns;
        columns.iter().position(|&slot| slot == Some(lane)).unwrap_or_else(|| {
            let free = (after..columns.len()).find(|&column| columns[column].is_none());
            let column = free.unwrap_or(columns.len());
            columns.resize(columns.len().max(column + 1), None);
            columns[column] = Some(lane);
            column
        })
    }

    /// One line: `symbol` in the column `own`, and a dotted line to each of `others`.
    pub fn draw(&self, own: usize, symbol: char, others: &[(usize, char)]) -> Vec<char> {
        let mut cells = vec![' '; self.columns.len() * PITCH];
        for (column, slot) in self.columns.iter().enumerate() {
            cells[column * PITCH] = if slot.is_some() { '│' } else { ' ' };
        }
        for &(other, _) in others {
            for cell in &mut cells[own.min(other) * PITCH..own.max(other) * PITCH] {
                *cell = if matches!(*cell, '│' | '┼') { '┼' } else { '┄' };
            }
        }
        for &(column, symbol) in others.iter().chain([&(own, symbol)]) {
            cells[column * PITCH] = symbol;
        }
        cells
    }
}

pub fn line(cells: &[char]) -> String {
    String::from_iter(cells).trim_end().to_owned()
}
