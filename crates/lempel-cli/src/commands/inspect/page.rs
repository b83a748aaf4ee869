//! Findings as one page of HTML, without scripts or outside files.

use super::items::{BitCategory, Data, Fault, Item, Totals};

/// What the page shows of a large file. The charts cover all of it.
const MAX_BYTES: u64 = 64 << 10;
const MAX_ITEMS: usize = 1000;
const MAX_ITEM_CHARS: usize = 300;
/// The strip over the whole file has from half this many cells to this many.
const MAX_CELLS: usize = 512;

/// The bits per byte at which each colour after the first begins.
const COST_THRESHOLDS: [f64; 8] = [0.5, 1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 10.0];
const STYLE: &str = include_str!("page.css");

#[derive(Default)]
pub struct Page {
    data: String,
    items: String,
    item_count: usize,
    plain_bytes: u64,
    /// The cells of the strip. Each covers `2^cell_shift` plain bytes.
    cells: Vec<Cell>,
    cell_shift: u32,
    /// Histograms of the base-2 logarithms of match lengths and distances.
    lengths: [u64; 17],
    distances: [u64; 17],
}

#[derive(Clone, Copy, Default)]
struct Cell {
    bits: f64,
    bytes: u64,
    has_boundary: bool,
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

fn colour(bits_per_byte: f64) -> usize {
    COST_THRESHOLDS.partition_point(|&threshold| threshold <= bits_per_byte)
}

impl Page {
    pub fn item(&mut self, item: &Item) {
        self.item_count += 1;
        if self.item_count <= MAX_ITEMS {
            self.items +=
                &escape(&item.to_string().chars().take(MAX_ITEM_CHARS).collect::<String>());
            self.items.push('\n');
        }
    }

    pub fn boundary(&mut self, item: &Item) {
        self.current_cell().has_boundary = true;
        if self.plain_bytes < MAX_BYTES && self.item_count < MAX_ITEMS {
            self.data += &format!("<b>{}</b>", escape(item.to_string().trim_start()));
        }
    }

    pub fn data(&mut self, data: &Data<'_>) {
        let (bits, len) = (data.bits.end - data.bits.start, data.bytes.len() as u64);
        let cost = bits as f64 / len as f64;
        if self.plain_bytes < MAX_BYTES {
            let shown = data.bytes[..len.min(MAX_BYTES - self.plain_bytes) as usize].iter();
            let text: String = shown
                .map(|&byte| if let b' '..=b'~' | b'\n' = byte { byte.into() } else { '·' })
                .collect();
            let (tag, from) = data
                .distance
                .map_or(("i", String::new()), |distance| ("u", format!(" from {distance} back")));
            let text = escape(&text).replace('\n', "↵\n");
            self.data += &format!(
                "<{tag} class=c{} title='{bits} bits for {len}{from}'>{text}</{tag}>",
                colour(cost)
            );
        }
        if data.distance.is_some() || data.category == BitCategory::Phrases {
            self.lengths[len.ilog2() as usize] += 1;
        }
        data.distance.iter().for_each(|distance| self.distances[distance.ilog2() as usize] += 1);

        let end = self.plain_bytes + len;
        while self.plain_bytes < end {
            self.current_cell();
            let bytes = end.min((self.plain_bytes + 1).next_multiple_of(1 << self.cell_shift))
                - self.plain_bytes;
            let cell = self.current_cell();
            (cell.bits, cell.bytes) = (cell.bits + cost * bytes as f64, cell.bytes + bytes);
            self.plain_bytes += bytes;
        }
    }

    /// The cell of the next plain byte. Pairs of cells merge when there are too many.
    fn current_cell(&mut self) -> &mut Cell {
        if self.plain_bytes >> self.cell_shift >= MAX_CELLS as u64 {
            let merge = |&[a, b]: &[Cell; 2]| Cell {
                bits: a.bits + b.bits,
                bytes: a.bytes + b.bytes,
                has_boundary: a.has_boundary || b.has_boundary,
            };
            self.cells = self.cells.as_chunks().0.iter().map(merge).collect();
            self.cell_shift += 1;
        }
        let index = (self.plain_bytes >> self.cell_shift) as usize;
        self.cells.resize(index + 1, Cell::default());
        &mut self.cells[index]
    }

    pub fn render(
        &self,
        name: &str,
        format: &str,
        totals: &Totals,
        fault: Option<&Fault>,
    ) -> String {
        let (name, data, items, strip) = (escape(name), &self.data, &self.items, self.strip());
        let fault = fault.map_or(String::new(), |fault| {
            format!(
                "<p class=fault>Damaged: {}. What comes before is shown.</p>",
                escape(&fault.message)
            )
        });
        let legend: String = [0.0]
            .iter()
            .chain(&COST_THRESHOLDS)
            .map(|&threshold| format!("<i class=c{}>{threshold}+</i>", colour(threshold)))
            .collect();
        let charts = [
            chart(
                "Where the bits go",
                totals.by_category().map(|(name, bits)| (name.into(), bits)).collect(),
            ),
            chart("Lengths", magnitudes(&self.lengths)),
            chart("Distances", magnitudes(&self.distances)),
        ]
        .concat();
        let cap = |shown: u64, all: u64, what| {
            if all > shown {
                format!("<p class=cap>Only the first {shown} of {all} {what} are shown.</p>")
            } else {
                String::new()
            }
        };
        let (data_cap, items_cap) = (
            cap(MAX_BYTES, self.plain_bytes, "bytes"),
            cap(MAX_ITEMS as u64, self.item_count as u64, "lines"),
        );
        format!(
            "<!doctype html>\n<html lang=en><meta charset=utf-8>\n\
             <meta http-equiv=Content-Security-Policy content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <meta name=viewport content='width=device-width'><title>{name}</title><style>\n{STYLE}</style>\n\
             <h1>{name}</h1><p>{format}: {totals}.</p>{fault}\n\
             <h2>Cost along the file</h2><p>Bits per byte: <span class=legend>{legend}</span> A line marks where a block begins.</p>{strip}\n\
             <div class=charts>{charts}</div>\n\
             <h2>Data</h2><p>Matches are underlined. Point at a token for its cost.</p>{data_cap}<div class=data>{data}</div>\n\
             <h2>Structure</h2>{items_cap}<pre>{items}</pre></html>\n"
        )
    }

    fn strip(&self) -> String {
        let cell = |cell: &Cell| {
            let (cost, edge) =
                (cell.bits / cell.bytes as f64, if cell.has_boundary { " edge" } else { "" });
            format!("<i class='c{}{edge}' title='{cost:.2} bits per byte'></i>", colour(cost))
        };
        format!(
            "<div class=strip>{}</div>",
            self.cells.iter().filter(|cell| cell.bytes > 0).map(cell).collect::<String>()
        )
    }
}

fn magnitudes(counts: &[u64]) -> Vec<(String, u64)> {
    let first = counts.iter().position(|&count| count > 0).unwrap_or(0);
    let end = counts.iter().rposition(|&count| count > 0).map_or(0, |last| last + 1);
    let label = |log: usize| {
        if log == 0 { "1".into() } else { format!("{}–{}", 1 << log, (2 << log) - 1) }
    };
    (first..end).map(|log| (label(log), counts[log])).collect()
}

fn chart(title: &str, rows: Vec<(String, u64)>) -> String {
    let Some(highest) = rows.iter().map(|&(_, count)| count).max() else { return String::new() };
    let row = |(label, count): &(String, u64)| {
        format!(
            "<tr><th>{label}<td>{count}<td class=bar><div style='width:{:.1}%'></div>",
            100.0 * *count as f64 / highest as f64
        )
    };
    format!(
        "<section><h2>{title}</h2><table>{}</table></section>",
        rows.iter().map(row).collect::<String>()
    )
}
