//! The shapes that a turn at orbit noon or midnight can have.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::{GLONASS_SHADOW_DEG, GPS_SHADOW_DEG, SunAngles};

/// The nearer of the two turns. In it the yaw swings from about −90° to 90° around its middle.
pub(super) struct Turn {
    pub at_night: bool,
    /// The orbit angle from the turn's middle.
    pub past_rad: f64,
    /// |β|.
    pub beta_rad: f64,
    rate_rad_s: f64,
}

impl Turn {
    pub fn of(sun: &SunAngles) -> Self {
        let from_dusk_rad = (sun.orbit_rad + FRAC_PI_2).rem_euclid(TAU);
        Self {
            at_night: from_dusk_rad < PI,
            past_rad: from_dusk_rad % PI - FRAC_PI_2,
            beta_rad: sun.beta_rad.abs(),
            rate_rad_s: sun.rate_rad_s,
        }
    }

    /// The swing that keeps the panels on the Sun.
    pub fn nominal(&self, past_rad: f64) -> f64 {
        past_rad.sin().atan2(self.beta_rad.tan())
    }

    /// Radians of yaw per radian of orbit.
    fn gearing(&self, yaw_rate_deg_s: f64) -> f64 {
        yaw_rate_deg_s.to_radians() / self.rate_rad_s
    }

    /// The orbit angle from midnight to the shadow's edge; 0 if the orbit misses the shadow.
    pub fn shadow_edge_rad(&self, shadow_deg: f64) -> f64 {
        (shadow_deg.to_radians().cos() / self.beta_rad.cos()).min(1.0).acos()
    }

    /// Falls behind once the nominal rate passes the highest one, and catches up at that rate.
    pub fn lagging(&self, highest_deg_s: f64) -> f64 {
        let (gearing, nominal) = (self.gearing(highest_deg_s), self.nominal(self.past_rad));
        let lead_squared = self.beta_rad / gearing - self.beta_rad.powi(2);
        let start_rad = -lead_squared.max(0.0).sqrt();
        if lead_squared < 0.0 || self.past_rad < start_rad {
            return nominal;
        }
        nominal.min(self.nominal(start_rad) + gearing * (self.past_rad - start_rad))
    }

    /// Starts early, so that the turn at the highest rate is half done at its middle.
    pub fn centred(&self, highest_deg_s: f64) -> f64 {
        let reach = self.gearing(highest_deg_s) * self.past_rad.abs();
        self.nominal(self.past_rad).clamp(-reach.max(0.0), reach.max(0.0))
    }

    /// Crosses the shadow at the one rate that ends in the nominal attitude.
    pub fn steady_through_shadow(&self) -> f64 {
        let edge_rad = self.shadow_edge_rad(GPS_SHADOW_DEG);
        if self.past_rad.abs() >= edge_rad {
            return self.nominal(self.past_rad);
        }
        self.nominal(edge_rad) * self.past_rad / edge_rad
    }

    /// Turns at the highest rate on entering the shadow, then waits in the attitude of the exit.
    pub fn hurried_in_shadow(&self, highest_deg_s: f64) -> f64 {
        let edge_rad = self.shadow_edge_rad(GLONASS_SHADOW_DEG);
        if self.past_rad.abs() >= edge_rad {
            return self.nominal(self.past_rad);
        }
        let exit = self.nominal(edge_rad);
        exit.min(self.gearing(highest_deg_s) * (self.past_rad + edge_rad) - exit)
    }

    /// Steers by a Sun that is eased out to β = `least_deg` within 15° of the middle.
    pub fn with_sun_lifted(&self, least_deg: f64) -> f64 {
        let (along, above) = (self.past_rad.sin() * self.beta_rad.cos(), self.beta_rad.sin());
        let progress = (along.abs() / 15_f64.to_radians().sin()).min(1.0);
        let lift = (least_deg.to_radians().sin() - above).max(0.0);
        along.atan2(above + lift * 0.5 * (1.0 + (PI * progress).cos()))
    }

    /// Half a cosine between the nominal attitudes `half_width_deg` before and after the middle.
    pub fn cosine(&self, half_width_deg: f64) -> f64 {
        let edge_rad = half_width_deg.to_radians();
        if self.past_rad.abs() >= edge_rad {
            return self.nominal(self.past_rad);
        }
        self.nominal(edge_rad) * (FRAC_PI_2 * self.past_rad / edge_rad).sin()
    }
}
