//! Synthesises the showcase's music, in D minor at 120 beats a minute.
//!
//! It writes 48 kHz stereo floats to stdout, and `./dev media` encodes them.

use std::{
    f32::consts::{PI, TAU},
    io::{self, Write},
};

const SAMPLE_RATE: f32 = 48_000.0;
/// The length of a beat, in seconds.
const BEAT: f32 = 0.5;
const BAR: f32 = 4.0 * BEAT;
const BARS: usize = 40;
/// The bars at which the sections of the piece begin.
const PULSE: usize = 4;
const BUILD: usize = 12;
const DROP: usize = 16;
const PEAK: usize = 24;
const CALM: usize = 32;
const LAST_CHORD: usize = 36;

/// MIDI notes, with the bass first: D minor 9, B flat major 7, F major 9 and C with a sixth. Each lasts a bar.
const CHORDS: [[u8; 5]; 4] =
    [[38, 57, 62, 65, 76], [34, 58, 62, 65, 69], [41, 57, 60, 65, 67], [36, 55, 60, 64, 69]];
/// A melody of four bars. Each note is its starting beat, its MIDI pitch, and its length in beats.
const TUNE: [(f32, u8, f32); 13] = [
    (0.0, 81, 1.5),
    (1.5, 77, 1.0),
    (2.5, 76, 0.5),
    (3.0, 77, 1.0),
    (4.0, 74, 2.5),
    (7.0, 77, 1.0),
    (8.0, 84, 1.5),
    (9.5, 81, 1.0),
    (10.5, 79, 0.5),
    (11.0, 81, 1.0),
    (12.0, 79, 2.0),
    (14.0, 76, 1.0),
    (15.0, 72, 1.0),
];

/// Stereo samples for the whole piece.
type Track = Vec<[f32; 2]>;

/// The mix buses. The drums stay dry. The bass and the synths duck under the kick, and the synths get echo
/// and reverb.
struct Mix {
    drums: Track,
    bass: Track,
    synths: Track,
}

fn hertz(note: u8) -> f32 {
    440.0 * ((f32::from(note) - 69.0) / 12.0).exp2()
}

/// Mixes a note into `track`. `voice` gives the sample at a time in seconds since `start`. `pan` is from -1
/// for left to 1 for right.
fn play(track: &mut Track, start: f32, seconds: f32, pan: f32, mut voice: impl FnMut(f32) -> f32) {
    let (right, left) = ((pan + 1.0) * PI / 4.0).sin_cos();
    for (index, frame) in track
        .iter_mut()
        .skip((start * SAMPLE_RATE) as usize)
        .take((seconds * SAMPLE_RATE) as usize)
        .enumerate()
    {
        let t = index as f32 / SAMPLE_RATE;
        // Short ramps keep both ends from clicking.
        let sample = voice(t) * (t / 0.002).min((seconds - t) / 0.02).min(1.0);
        *frame = [frame[0] + left * sample, frame[1] + right * sample];
    }
}

/// A sawtooth by additive synthesis, whose harmonics roll off above `cutoff` hertz.
fn saw(pitch: f32, t: f32, cutoff: f32) -> f32 {
    let harmonics = (1..=20u8).map(f32::from).take_while(|harmonic| harmonic * pitch < 4.0 * cutoff);
    harmonics
        .map(|harmonic| {
            (TAU * (harmonic * pitch * t).fract()).sin()
                / harmonic
                / (1.0 + (harmonic * pitch / cutoff).powi(4))
        })
        .sum()
}

/// An FM bell that sounds like struck porcelain.
fn bell(pitch: f32, t: f32) -> f32 {
    (TAU * pitch * t + 1.6 * (-7.0 * t).exp() * (TAU * 3.5 * pitch * t).sin()).sin() * (-2.2 * t).exp()
}

/// White noise through a resonant band-pass filter. Each call takes the centre frequency and returns one
/// sample.
fn filtered_noise(seed: u64) -> impl FnMut(f32) -> f32 {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut low = 0.0;
    let mut band = 0.0;
    move |frequency| {
        let step = 2.0 * (PI * frequency / SAMPLE_RATE).sin();
        low += step * band;
        band += step * (2.0 * random.f32() - 1.0 - low - 0.8 * band);
        band
    }
}

fn has_kick(bar: usize) -> bool {
    (PULSE + 4..DROP - 1).contains(&bar) || (DROP..CALM).contains(&bar)
}

impl Mix {
    /// Plays one bar of the pad, the bass and the arpeggio.
    fn harmony(&mut self, bar: usize) {
        let start = bar as f32 * BAR;
        let [root, upper @ ..] = CHORDS[if bar == LAST_CHORD { 0 } else { bar % 4 }];
        let seconds = if bar == LAST_CHORD { 3.5 * BAR } else { BAR + 0.6 };
        let energy = if bar < CALM { (bar as f32 / DROP as f32).min(1.0) } else { 0.25 };
        for (note, side) in upper.into_iter().flat_map(|note| [(note, -1.0), (note, 1.0)]) {
            let swell = |t: f32| (t / 0.5).min((seconds - t) / (seconds - BAR + 0.2)).min(1.0);
            play(&mut self.synths, start, seconds, 0.8 * side, |t| {
                0.045 * swell(t) * saw(hertz(note) * (1.0 + 0.003 * side), t, 500.0 + 1500.0 * energy)
            });
        }
        if (DROP..CALM).contains(&bar) {
            for step in (0..16).filter(|step| step % 4 != 0) {
                let pitch = hertz(root + if step % 8 == 7 { 12 } else { 0 });
                play(&mut self.bass, start + step as f32 * BEAT / 4.0, 0.12, 0.0, |t| {
                    0.3 * saw(pitch, t, 180.0 + 900.0 * (-28.0 * t).exp())
                });
            }
        } else if bar >= PULSE && bar != DROP - 1 {
            let seconds = if bar == LAST_CHORD { seconds } else { BAR };
            play(&mut self.bass, start, seconds, 0.0, |t| {
                0.2 * saw(hertz(root), t, 130.0) * (1.0 - t / seconds).sqrt()
            });
        }
        for step in (0..16).filter(|step| (PULSE..CALM).contains(&bar) && (bar >= BUILD || step % 2 == 0)) {
            let pitch = hertz(upper[[0, 2, 1, 3, 2, 1][step % 6]] + 12 * u8::from(step % 8 == 6));
            let cutoff = 900.0 + 3200.0 * energy * energy;
            let pan = 0.5 * (step as f32 * 2.4).sin();
            play(&mut self.synths, start + step as f32 * BEAT / 4.0, 0.3, pan, |t| {
                0.1 * (-13.0 * t).exp() * saw(pitch, t, 400.0 + cutoff * (-14.0 * t).exp())
            });
        }
    }

    fn melody(&mut self) {
        for (bar, (beat, note, beats)) in
            [0, DROP + 4, PEAK, PEAK + 4, CALM].into_iter().flat_map(|bar| TUNE.map(|note| (bar, note)))
        {
            let (start, seconds) = (bar as f32 * BAR + beat * BEAT, beats * BEAT);
            play(&mut self.synths, start, 2.5, 0.2, |t| 0.14 * bell(hertz(note), t));
            if (PEAK..CALM).contains(&bar) {
                play(&mut self.synths, start, seconds, -0.2, |t| {
                    0.1 * (t / 0.03).min(1.0) * saw(hertz(note - 12), t + 0.00012 * (34.0 * t).sin(), 3000.0)
                });
            }
        }
        for (step, note) in [62, 69, 74, 81].into_iter().enumerate() {
            play(&mut self.synths, LAST_CHORD as f32 * BAR + 0.06 * step as f32, 4.0, 0.0, |t| {
                0.13 * bell(hertz(note), t)
            });
        }
    }

    /// Plays one bar of the kick, the hi-hat and the snare.
    fn rhythm(&mut self, bar: usize) {
        for step in 0..16 {
            let start = bar as f32 * BAR + step as f32 * BEAT / 4.0;
            let mut noise = filtered_noise((16 * bar + step) as u64);
            if step % 4 == 0 && has_kick(bar) {
                play(&mut self.drums, start, 0.4, 0.0, |t| {
                    0.75 * (-9.0 * t).exp() * (TAU * (48.0 * t + 3.6 * (1.0 - (-36.0 * t).exp()))).sin()
                });
            }
            if (PULSE + 4..CALM).contains(&bar) && (step % 4 == 2 || bar >= PEAK) {
                let decay = if step % 4 == 2 { 28.0 } else { 90.0 };
                play(&mut self.drums, start, 0.2, 0.3, |t| 0.075 * (-decay * t).exp() * noise(7500.0));
            }
            let roll = (bar as f32 + step as f32 / 16.0 - (DROP - 2) as f32) / 2.0;
            let is_roll = (0.0..0.94).contains(&roll) && (roll >= 0.5 || step % 2 == 0);
            if is_roll || step % 8 == 4 && (DROP..CALM).contains(&bar) {
                let level = if is_roll { 0.15 + 0.35 * roll } else { 0.5 };
                play(&mut self.drums, start, 0.25, -0.1, |t| {
                    level * (-20.0 * t).exp() * (noise(2200.0) + 0.4 * (TAU * 185.0 * t).sin())
                });
            }
        }
    }

    /// Plays a noise riser before each main change of section, and a crash and a boom on it.
    fn sweeps(&mut self) {
        for (bar, bars) in [(PULSE, 1.0), (DROP, 4.0), (PEAK, 1.0), (CALM, 1.0)] {
            let end = bar as f32 * BAR;
            let seconds = bars * BAR;
            let mut noise = filtered_noise(bar as u64);
            play(&mut self.synths, end - seconds, seconds, 0.0, |t| {
                0.14 * (t / seconds).powi(2) * noise(300.0 * (4.2 * t / seconds).exp2())
            });
            play(&mut self.synths, end, 3.0, 0.0, |t| 0.13 * (-1.8 * t).exp() * noise(6000.0));
            play(&mut self.drums, end, 2.0, 0.0, |t| {
                0.35 * (-2.5 * t).exp() * (TAU * (hertz(26) * t + 2.0 * (1.0 - (-9.0 * t).exp()))).sin()
            });
        }
    }
}

/// Returns the wet signal of a low-passed ping-pong delay.
fn echo(dry: &Track, seconds: f32, feedback: f32) -> Track {
    let delay = (seconds * SAMPLE_RATE) as usize;
    let mut wet = vec![[0.0; 2]; dry.len()];
    let mut damped = [0.0; 2];
    for index in delay..dry.len() {
        let input = |side: usize| dry[index - delay][side] + feedback * wet[index - delay][1 - side];
        damped = [0, 1].map(|side| 0.6 * damped[side] + 0.4 * input(side));
        wet[index] = damped;
    }
    wet
}

fn main() -> io::Result<()> {
    let silence = vec![[0.0; 2]; (BARS as f32 * BAR * SAMPLE_RATE) as usize];
    let mut mix = Mix { drums: silence.clone(), bass: silence.clone(), synths: silence };
    for bar in 0..=LAST_CHORD {
        mix.harmony(bar);
        mix.rhythm(bar);
    }
    mix.melody();
    mix.sweeps();

    let reverb = [0.0431, 0.0537, 0.0671, 0.0797, 0.0971, 0.1133, 0.1319]
        .map(|seconds| echo(&mix.synths, seconds, (-2.6 * seconds).exp()));
    let repeats = echo(&mix.synths, 0.75 * BEAT, 0.45);
    let mut out = io::BufWriter::new(io::stdout().lock());
    for (index, side) in (0..repeats.len()).flat_map(|index| [(index, 0), (index, 1)]) {
        let t = index as f32 / SAMPLE_RATE;
        let duck = if has_kick((t / BAR) as usize) {
            1.0 - 0.6 * (t % BEAT / 0.006).min(1.0) * (-11.0 * (t % BEAT)).exp()
        } else {
            1.0
        };
        let synths = mix.synths[index][side]
            + 0.3 * repeats[index][side]
            + 0.085 * reverb.iter().map(|reflection| reflection[index][side]).sum::<f32>();
        let sum = mix.drums[index][side] + duck * (mix.bass[index][side] + synths);
        out.write_all(&(0.9 * (1.15 * sum).tanh() * ((BARS as f32 * BAR - t) / 2.0).min(1.0)).to_le_bytes())?;
    }
    out.flush()
}
