package circle

import (
	"math"

	"github.com/paulmach/orb"
)

// The WGS 84 ellipsoid.
const (
	equatorRadius = 6378137
	flattening    = 1 / 298.257223563
	poleRadius    = equatorRadius * (1 - flattening)
	degree        = math.Pi / 180
)

// A compass gives the points at one distance from a centre, along the ellipsoid.
type compass struct {
	longitude, metres float64
	sinU, cosU        float64 // of the centre's reduced latitude
}

func newCompass(centre orb.Point, metres float64) compass {
	sin, cos := math.Sincos(centre[1] * degree)
	sinU, cosU := math.Sincos(math.Atan2((1-flattening)*sin, cos))
	return compass{centre[0], metres, sinU, cosU}
}

// at returns the point in a direction, in radians clockwise from north, by Vincenty's direct
// formula, which is good to under a millimetre. Its longitude is within 181° of the centre's.
func (c compass) at(azimuth float64) orb.Point {
	sinAzimuth, cosAzimuth := math.Sincos(azimuth)
	start := math.Atan2(c.sinU, c.cosU*cosAzimuth) // the arc from the equator to the centre
	sinAlpha := c.cosU * sinAzimuth                // of the azimuth at the equator
	cos2Alpha := 1 - sinAlpha*sinAlpha
	u2 := cos2Alpha * (equatorRadius*equatorRadius/(poleRadius*poleRadius) - 1)
	a := 1 + u2/16384*(4096+u2*(-768+u2*(320-175*u2)))
	b := u2 / 1024 * (256 + u2*(-128+u2*(74-47*u2)))

	plain := c.metres / (poleRadius * a)
	arc, sin, cos, middle := plain, 0.0, 0.0, 0.0
	for range 4 { // each round gains nearly three digits
		sin, cos = math.Sincos(arc)
		middle = math.Cos(2*start + arc)
		arc = plain + b*sin*(middle+b/4*(cos*(2*middle*middle-1)-b/6*middle*(4*sin*sin-3)*(4*middle*middle-3)))
	}
	sin, cos = math.Sincos(arc)
	latitude := math.Atan2(c.sinU*cos+c.cosU*sin*cosAzimuth, (1-flattening)*math.Hypot(sinAlpha, c.sinU*sin-c.cosU*cos*cosAzimuth))
	turn := math.Atan2(sin*sinAzimuth, c.cosU*cos-c.sinU*sin*cosAzimuth)
	k := flattening / 16 * cos2Alpha * (4 + flattening*(4-3*cos2Alpha))
	turn -= (1 - k) * flattening * sinAlpha * (arc + k*sin*(middle+k*cos*(2*middle*middle-1)))
	return orb.Point{c.longitude + turn/degree, latitude / degree}
}

// gap returns the metres between two points that are close, to within 1%.
func gap(p, q orb.Point) float64 {
	north := math.Sin((p[1] - q[1]) * degree / 2)
	east := math.Sin((p[0] - q[0]) * degree / 2)
	return 2 * equatorRadius * math.Sqrt(north*north+math.Cos(p[1]*degree)*math.Cos(q[1]*degree)*east*east)
}

// near gives p the longitude, of those that mean the same, that is nearest to x.
func near(p orb.Point, x float64) orb.Point {
	return orb.Point{p[0] + 360*math.Round((x-p[0])/360), p[1]}
}
