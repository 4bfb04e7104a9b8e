//! Figures: what they show, and how that is drawn.

pub struct Figure;
