//! The player's heads-up display (HUD): the timeline bar, the help, statistics and messages.

use std::ops::Range;

use glam::{Vec2, Vec3};

use super::controls::HELP;
use crate::{
    graphic,
    graphic::Outline,
    import::text::{LINE_HEIGHT, Text},
    render::HudItem,
    scene::OverlayStyle,
    timeline::Timeline,
};

/// The font size. Like all positions and lengths in this file, it is measured in picture heights.
const FONT_SIZE: f32 = 0.026;
const ROW_HEIGHT: f32 = FONT_SIZE * LINE_HEIGHT;
const MARGIN: f32 = 0.025;
const MAX_LINES: usize = 12;

const TEXT_COLOR: Vec3 = Vec3::splat(0.94);
const ACCENT_COLOR: Vec3 = Vec3::new(1.0, 0.72, 0.28);
const PANEL_COLOR: Vec3 = Vec3::new(0.06, 0.07, 0.09);
const ERROR_COLOR: Vec3 = Vec3::new(0.5, 0.06, 0.08);

/// Collects the HUD items of one picture.
pub struct Hud {
    width: f32,
    pub items: Vec<HudItem>,
}

impl Hud {
    pub fn new(window_size: Vec2) -> Self {
        Self { width: window_size.x / window_size.y, items: Vec::new() }
    }

    pub fn loading(&mut self, label: &str, fraction: f32) {
        let (left, length) = (0.3 * self.width, 0.4 * self.width);
        self.boxes([[Vec2::ZERO, Vec2::new(self.width, 1.0)]], PANEL_COLOR, 1.0);
        self.text(label, Vec2::new(left, 0.45), TEXT_COLOR);
        for (fraction, color, opacity) in [(1.0, TEXT_COLOR, 0.2), (fraction, ACCENT_COLOR, 1.0)] {
            self.boxes([[Vec2::new(left, 0.5), Vec2::new(left + length * fraction, 0.508)]], color, opacity);
        }
    }

    pub fn error(&mut self, message: &str) {
        let columns = ((self.width - 2.0 * MARGIN) / (0.56 * FONT_SIZE)).max(8.0) as usize;
        // The embedded font draws a backquote as an accent, over the letter beside it.
        let message = message.replace('`', "'");
        let lines: Vec<Vec<char>> =
            message.lines().map(|line| line.chars().take(columns * MAX_LINES).collect()).collect();
        let lines: Vec<String> = lines
            .iter()
            .flat_map(|line| line.chunks(columns))
            .take(MAX_LINES)
            .map(String::from_iter)
            .collect();
        self.boxes(
            [[Vec2::ZERO, Vec2::new(self.width, 2.0 * MARGIN + ROW_HEIGHT * lines.len() as f32)]],
            ERROR_COLOR,
            0.92,
        );
        self.text(&lines.join("\n"), Vec2::splat(MARGIN), TEXT_COLOR);
    }

    pub fn help(&mut self) {
        self.table(
            &HELP,
            Vec2::new(self.width / 2.0 - 0.41, 0.5 - ROW_HEIGHT * HELP.len() as f32 / 2.0),
            [0.3, 0.82],
        );
    }

    pub fn statistics(&mut self, rows: &[(&str, &str)]) {
        self.table(rows, Vec2::new(self.width - 0.42, 2.0 * MARGIN), [0.16, 0.37]);
    }

    pub fn notice(&mut self, message: &str) {
        let mut text = Self::outline_of(message);
        text.lines.truncate(1);
        let corner = Vec2::new(2.0 * MARGIN, 0.8);
        let length = graphic::bounds(text.contours().flatten())[1].x.max(0.0) * FONT_SIZE;
        self.table(&[("", message)], corner, [0.0, length]);
    }

    /// Draws the timeline bar: the shots side by side, the stops, the loop range and the playhead.
    pub fn bar(&mut self, timeline: &Timeline, time: f64, range: Option<&Range<f64>>, label: &str) {
        let (width, top, bottom) = (self.width, 0.955, 1.0);
        let x = |time: f64| (time / timeline.duration).clamp(0.0, 1.0) as f32 * width;
        let span = |span: &Range<f64>, top, bottom| {
            [Vec2::new(x(span.start) + 0.001, top), Vec2::new(x(span.end) - 0.001, bottom)]
        };
        let tick = |time: f64, top| [Vec2::new(x(time) - 0.002, top), Vec2::new(x(time) + 0.002, bottom)];
        self.boxes([[Vec2::new(0.0, 0.905), Vec2::new(width, bottom)]], PANEL_COLOR, 0.8);
        self.text(label, Vec2::new(MARGIN / 2.0, 0.914), TEXT_COLOR);
        let whole = timeline.shots.is_empty().then_some(0.0..timeline.duration);
        self.boxes(
            timeline
                .shots
                .iter()
                .map(|shot| &shot.during)
                .chain(&whole)
                .map(|during| span(during, top, bottom)),
            TEXT_COLOR,
            0.22,
        );
        for shot in &timeline.shots {
            let max_chars = ((x(shot.during.end) - x(shot.during.start) - 0.01) / (0.6 * FONT_SIZE)) as usize;
            let name: String =
                shot.name.chars().take_while(|&letter| letter != '\n').take(max_chars).collect();
            self.text(&name, Vec2::new(x(shot.during.start) + 0.008, top + 0.005), TEXT_COLOR);
        }
        self.boxes(range.map(|range| span(range, top, bottom)), ACCENT_COLOR, 0.3);
        self.boxes(timeline.stops.iter().map(|&stop| tick(stop, top)), Vec3::new(0.4, 0.8, 1.0), 1.0);
        self.boxes([tick(time, top - 0.006)], ACCENT_COLOR, 1.0);
    }

    /// Draws two columns on a panel. `edges` are where the second column begins and ends, measured from
    /// `corner`.
    fn table(&mut self, rows: &[(&str, &str)], corner: Vec2, edges: [f32; 2]) {
        self.boxes(
            [[corner - MARGIN, corner + Vec2::new(edges[1], ROW_HEIGHT * rows.len() as f32) + MARGIN]],
            PANEL_COLOR,
            0.85,
        );
        let (labels, values): (Vec<_>, Vec<_>) = rows.iter().copied().unzip();
        self.text(&labels.join("\n"), corner, ACCENT_COLOR);
        self.text(&values.join("\n"), corner + Vec2::X * edges[0], TEXT_COLOR);
    }

    fn outline_of(string: &str) -> Outline {
        Text::new(string).map(|text| Text { align: 0.0, ..text }.outline()).unwrap_or_default()
    }

    fn text(&mut self, string: &str, corner: Vec2, color: Vec3) {
        let middle = corner + Vec2::Y * ROW_HEIGHT * string.lines().count() as f32 / 2.0;
        let style = OverlayStyle {
            position: middle / Vec2::new(self.width, 1.0),
            size: FONT_SIZE,
            color,
            ..OverlayStyle::default()
        };
        self.items.push(HudItem { outline: Self::outline_of(string), style });
    }

    fn boxes(&mut self, corners: impl IntoIterator<Item = [Vec2; 2]>, color: Vec3, opacity: f32) {
        let contours = corners
            .into_iter()
            .map(|[min, max]| vec![min, min.with_x(max.x), max, min.with_y(max.y), min])
            .collect();
        let style =
            OverlayStyle { position: Vec2::ZERO, size: 1.0, color, opacity, ..OverlayStyle::default() };
        self.items.push(HudItem { outline: Outline { lines: vec![contours] }, style });
    }
}
