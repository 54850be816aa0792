//! Choices read from bytes. Once the bytes run out, each is the first and most ordinary.

pub struct Dice<'a> {
    bytes: &'a [u8],
    /// Whether numbers may be of any size, or no numbers at all.
    is_wild: bool,
}

impl<'a> Dice<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut dice = Self { bytes, is_wild: false };
        dice.is_wild = dice.one_in(3);
        dice
    }

    fn byte(&mut self) -> u8 {
        self.bytes.split_off_first().copied().unwrap_or(0)
    }

    pub fn rest(&mut self) -> &'a [u8] {
        std::mem::take(&mut self.bytes)
    }

    pub fn below(&mut self, limit: usize) -> usize {
        let high = if limit > 256 { self.byte() } else { 0 };
        usize::from(u16::from_be_bytes([high, self.byte()])) % limit
    }

    pub fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == chances - 1
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// An integer in or near `0..limit`, or an extreme one.
    pub fn index(&mut self, limit: usize) -> i32 {
        let (near, any) = (self.below(limit + 3) as i32 - 1, [0; 4].map(|_| self.byte()));
        self.pick(&[near, near, near, i32::MIN, i32::MAX, i32::from_le_bytes(any)])
    }

    pub fn real(&mut self) -> f64 {
        const EDGES: [f64; 8] = [1e30, 1e-30, 3e38, 1e-44, 1e300, 1e-300, f64::MAX, 5e-324];
        match self.below(if self.is_wild { 16 } else { 11 }) {
            0..6 => self.pick(&[-1.0, 1.0, 0.0, 2.0, -0.5, 4.0, -2.0, 0.1]),
            6..10 => f64::from(self.byte() as i8) / 37.0,
            10 => self.pick(&[1e-4, -1e-4, 1e-8, -1e-8, 1e4, -1e4, 1e8, 1.0 + 1e-7]),
            11 | 12 => self.pick(&[1.0, -1.0]) * 2_f64.powi(self.byte() as i8 as i32),
            13 | 14 => self.pick(&[1.0, -1.0]) * self.pick(&EDGES),
            _ if self.one_in(2) => self.pick(&[f64::NAN, f64::INFINITY, -0.0]),
            _ => f64::from_le_bytes([0; 8].map(|_| self.byte())),
        }
    }

    /// A smooth or constant vector of some scale, with a few other elements.
    pub fn vector(&mut self, len: usize) -> Vec<f64> {
        let (scale, step) = (self.real(), self.pick(&[1.0, 0.0, 0.1]));
        let mut vector: Vec<_> = (0..len).map(|i| scale * (step * i as f64).cos()).collect();
        (0..self.below(4)).for_each(|_| vector[self.below(len)] = self.real());
        vector
    }

    /// `text` with a few bytes replaced, or any bytes at all.
    pub fn damaged(&mut self, mut text: Vec<u8>) -> Vec<u8> {
        for _ in 0..self.pick(&[0, 0, 1, 2, 8]) {
            let (at, byte) = (self.below(text.len() + 1), self.below(256) as u8);
            let byte = if self.one_in(2) { byte } else { self.pick(b"0159 \t\r\n%+-.,=eD\"") };
            let end = text.len().min(at + self.pick(&[0, 1, 1, 3, 999]));
            text.splice(at..end, std::iter::repeat_n(byte, self.pick(&[1, 0, 1, 20, 300])));
        }
        if self.one_in(8) {
            text.truncate(self.below(text.len() + 1));
            text.extend(self.rest());
        }
        text
    }
}
