//! The sets of values that options take, and how each is read, written and described.

/// The values of one option.
pub(super) trait Domain {
    type Value;
    /// `text` is in lower case.
    fn read(&self, text: &str) -> Option<Self::Value>;
    fn write(&self, value: Self::Value) -> String;
    fn describe(&self) -> String;
}

/// One of a list of words.
pub(super) struct Words<V: 'static>(pub &'static [(&'static str, V)]);

pub(super) const BOOLEAN: Words<bool> = Words(&[("true", true), ("false", false)]);

impl<V: Copy + PartialEq> Words<V> {
    pub fn name(&self, value: V) -> &'static str {
        self.0.iter().find(|word| word.1 == value).map_or("", |word| word.0)
    }
}

impl<V: Copy + PartialEq> Domain for Words<V> {
    type Value = V;

    fn read(&self, text: &str) -> Option<V> {
        self.0.iter().find(|word| word.0 == text).map(|word| word.1)
    }

    fn write(&self, value: V) -> String {
        self.name(value).into()
    }

    fn describe(&self) -> String {
        self.0.iter().map(|word| word.0).collect::<Vec<_>>().join(", ")
    }
}

/// A whole number between two bounds.
pub(super) struct Whole(pub usize, pub usize);

pub(super) const UNBOUNDED: usize = usize::MAX;

impl Domain for Whole {
    type Value = usize;

    fn read(&self, text: &str) -> Option<usize> {
        text.parse().ok().filter(|value| (self.0..=self.1).contains(value))
    }

    fn write(&self, value: usize) -> String {
        value.to_string()
    }

    fn describe(&self) -> String {
        match *self {
            Self(least, UNBOUNDED) => format!("a whole number from {least}"),
            Self(least, most) => format!("a whole number from {least} to {most}"),
        }
    }
}

/// A finite real number.
pub(super) enum Number {
    NotNegative,
    Fraction,
    PositiveFraction,
}

impl Domain for Number {
    type Value = f64;

    fn read(&self, text: &str) -> Option<f64> {
        // Fortran writes 1d-8.
        let value: f64 = text.replace('d', "e").parse().ok()?;
        let allowed = match self {
            Self::NotNegative => (0.0..f64::INFINITY).contains(&value),
            Self::Fraction => (0.0..=1.0).contains(&value),
            Self::PositiveFraction => value > 0.0 && value <= 1.0,
        };
        allowed.then_some(value)
    }

    fn write(&self, value: f64) -> String {
        let is_short = value == 0.0 || (0.01..1e6).contains(&value);
        if is_short { value.to_string() } else { format!("{value:e}") }
    }

    fn describe(&self) -> String {
        match self {
            Self::NotNegative => "a number from 0".into(),
            Self::Fraction => "a number from 0 to 1".into(),
            Self::PositiveFraction => "a number above 0, up to 1".into(),
        }
    }
}

/// An amount of memory.
pub(super) struct Bytes;

impl Bytes {
    const UNITS: [(&str, u32); 5] = [("t", 40), ("g", 30), ("m", 20), ("k", 10), ("", 0)];
}

impl Domain for Bytes {
    type Value = usize;

    fn read(&self, text: &str) -> Option<usize> {
        let text = text.strip_suffix('b').unwrap_or(text);
        let in_unit = |(unit, shift): (&str, u32)| {
            let count = Number::NotNegative.read(text.strip_suffix(unit)?)?;
            Some((count * (1_u64 << shift) as f64) as usize)
        };
        Self::UNITS.into_iter().find_map(in_unit)
    }

    fn write(&self, bytes: usize) -> String {
        let divides = |&(_, shift): &(&str, u32)| bytes.trailing_zeros() >= shift;
        let (unit, shift) = Self::UNITS.into_iter().find(divides).unwrap_or_default();
        format!("{}{}", bytes as u64 >> shift, unit.to_uppercase())
    }

    fn describe(&self) -> String {
        "bytes, with K, M, G or T for powers of 1024".into()
    }
}

/// A word that stands for one value, or else a value of another domain.
pub(super) struct Or<D: Domain>(pub &'static str, pub D::Value, pub D);

impl<D: Domain<Value: Copy + PartialEq>> Domain for Or<D> {
    type Value = D::Value;

    fn read(&self, text: &str) -> Option<D::Value> {
        if text == self.0 { Some(self.1) } else { self.2.read(text) }
    }

    fn write(&self, value: D::Value) -> String {
        if value == self.1 { self.0.into() } else { self.2.write(value) }
    }

    fn describe(&self) -> String {
        format!("{}, {}", self.0, self.2.describe())
    }
}

/// `auto`, which leaves the choice to the library, or else a value of another domain.
pub(super) struct Auto<D>(pub D);

impl<D: Domain> Domain for Auto<D> {
    type Value = Option<D::Value>;

    fn read(&self, text: &str) -> Option<Self::Value> {
        if text == "auto" { Some(None) } else { self.0.read(text).map(Some) }
    }

    fn write(&self, value: Self::Value) -> String {
        value.map_or_else(|| "auto".into(), |value| self.0.write(value))
    }

    fn describe(&self) -> String {
        format!("auto, {}", self.0.describe())
    }
}
