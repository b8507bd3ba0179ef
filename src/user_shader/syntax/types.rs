//! GLSL's scalars, vectors and matrices, and arrays of them.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Bool,
    Int,
    Uint,
    Float,
}

/// Each scalar, its name, and the prefix of its vectors.
const SCALARS: [(Scalar, &str, &str); 4] = [
    (Scalar::Bool, "bool", "bvec"),
    (Scalar::Int, "int", "ivec"),
    (Scalar::Uint, "uint", "uvec"),
    (Scalar::Float, "float", "vec"),
];

impl Scalar {
    /// Converts a number as GLSL's constructor does.
    pub(in crate::user_shader) fn convert(self, value: f64) -> f64 {
        match self {
            Self::Bool => f64::from(value != 0.0),
            Self::Int | Self::Uint => value.trunc(),
            Self::Float => value,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type {
    pub scalar: Scalar,
    pub rows: usize,
    pub columns: usize,
    /// The number of elements, if it is an array.
    pub length: Option<usize>,
}

impl Type {
    pub const BOOL: Self = Self { scalar: Scalar::Bool, ..Self::FLOAT };
    pub const INT: Self = Self { scalar: Scalar::Int, ..Self::FLOAT };
    pub const FLOAT: Self = Self { scalar: Scalar::Float, rows: 1, columns: 1, length: None };
    pub const VEC2: Self = Self { rows: 2, ..Self::FLOAT };
    pub const VEC3: Self = Self { rows: 3, ..Self::FLOAT };
    pub const VEC4: Self = Self { rows: 4, ..Self::FLOAT };
    pub const MAT3: Self = Self { columns: 3, ..Self::VEC3 };

    pub fn named(name: &str) -> Option<Self> {
        let side = |digit: &str| ["2", "3", "4"].iter().position(|&it| it == digit).map(|index| index + 2);
        if let Some(shape) = name.strip_prefix("mat") {
            let (columns, rows) = shape.split_once('x').unwrap_or((shape, shape));
            return Some(Self { rows: side(rows)?, columns: side(columns)?, ..Self::FLOAT });
        }
        SCALARS.iter().find_map(|&(scalar, single, vector)| {
            let rows = if name == single { 1 } else { side(name.strip_prefix(vector)?)? };
            Some(Self { scalar, rows, ..Self::FLOAT })
        })
    }

    pub const fn array(self, length: usize) -> Self {
        Self { length: Some(length), ..self }
    }

    pub fn element(self) -> Self {
        Self { length: None, ..self }
    }

    /// The number of columns in all its elements.
    pub fn vectors(self) -> usize {
        self.columns * self.length.unwrap_or(1)
    }

    pub fn components(self) -> usize {
        self.rows * self.vectors()
    }

    /// Makes a value from all its components, or from one, which fills a vector or a matrix's diagonal.
    pub fn construct(self, given: &[f64]) -> Option<Vec<f64>> {
        let is_filled =
            |index: usize| self.columns == 1 || index % self.rows == index / self.rows % self.columns;
        let components = match *given {
            [one] => (0..self.components()).map(|index| if is_filled(index) { one } else { 0.0 }).collect(),
            _ if given.len() == self.components() => given.to_vec(),
            _ => return None,
        };
        Some(components.into_iter().map(|component| self.scalar.convert(component)).collect())
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (_, single, vector) = SCALARS[self.scalar as usize];
        match (self.columns, self.rows) {
            (1, 1) => write!(out, "{single}"),
            (1, rows) => write!(out, "{vector}{rows}"),
            (columns, rows) if columns == rows => write!(out, "mat{rows}"),
            (columns, rows) => write!(out, "mat{columns}x{rows}"),
        }?;
        self.length.map_or(Ok(()), |length| write!(out, "[{length}]"))
    }
}
