package exact

import (
	"cmp"
	"math"
	"math/big"
)

// tame reports whether products of three such values, and their rounding errors,
// neither overflow nor underflow.
func tame(values ...float64) bool {
	for _, v := range values {
		if a := math.Abs(v); !(a <= 0x1p200 && (a >= 0x1p-200 || a == 0)) {
			return false
		}
	}
	return true
}

// twoSum returns a+b rounded, and what the rounding lost.
func twoSum(a, b float64) (sum, lost float64) {
	sum = a + b
	bPart := sum - a
	return sum, (a - (sum - bPart)) + (b - bPart)
}

// twoProduct returns a×b rounded, and what the rounding lost.
func twoProduct(a, b float64) (product, lost float64) {
	product = float64(a * b)
	return product, math.FMA(a, b, -product)
}

// An expansion is an exact sum of non-zero terms whose bits do not overlap, smallest first.
type expansion struct {
	terms [64]float64
	n     int
}

func (s *expansion) add(v float64) {
	if v == 0 {
		return
	}
	kept := 0
	for _, term := range s.terms[:s.n] {
		var lost float64
		if v, lost = twoSum(v, term); lost != 0 {
			s.terms[kept] = lost
			kept++
		}
	}
	if v != 0 {
		s.terms[kept] = v
		kept++
	}
	s.n = kept
}

func (s *expansion) addProduct(a, b float64) {
	product, lost := twoProduct(a, b)
	s.add(lost)
	s.add(product)
}

func (s *expansion) sign() int {
	if s.n == 0 {
		return 0
	}
	return cmp.Compare(s.terms[s.n-1], 0)
}

func (s *expansion) rounded() (sum float64) {
	for _, term := range s.terms[:s.n] {
		sum += term
	}
	return sum
}

// addWeightedY adds the edge's y at x, times the edge's width.
func (s *expansion) addWeightedY(e Edge, x float64) {
	s.addProduct(e.A[1], e.B[0])
	s.addProduct(-e.A[1], x)
	s.addProduct(e.B[1], x)
	s.addProduct(-e.B[1], e.A[0])
}

func turnExact(a, b, c, d Point) int {
	if a == b || c == d || a == c && b == d {
		return 0
	}
	if !tame(a[0], a[1], b[0], b[1], c[0], c[1], d[0], d[1]) {
		l := new(big.Rat).Mul(difference(b[0], a[0]), difference(d[1], c[1]))
		return l.Cmp(new(big.Rat).Mul(difference(b[1], a[1]), difference(d[0], c[0])))
	}
	ux, uxLost := twoSum(b[0], -a[0])
	uy, uyLost := twoSum(b[1], -a[1])
	vx, vxLost := twoSum(d[0], -c[0])
	vy, vyLost := twoSum(d[1], -c[1])
	if uxLost == 0 && uyLost == 0 && vxLost == 0 && vyLost == 0 {
		l, lLost := twoProduct(ux, vy)
		r, rLost := twoProduct(uy, vx)
		return cmp.Or(cmp.Compare(l, r), cmp.Compare(lLost, rLost))
	}
	var sum expansion
	for _, term := range [8][2]float64{
		{ux, vy}, {ux, vyLost}, {uxLost, vy}, {uxLost, vyLost},
		{-uy, vx}, {-uy, vxLost}, {-uyLost, vx}, {-uyLost, vxLost},
	} {
		sum.addProduct(term[0], term[1])
	}
	return sum.sign()
}

func (e Edge) tame() bool { return tame(e.A[0], e.A[1], e.B[0], e.B[1]) }

func compareAtExact(e, f Edge, x float64) int {
	if !e.tame() || !f.tame() || !tame(x) {
		return rationalY(e, x).Cmp(rationalY(f, x))
	}
	if order, sure := compareNearby(e, f, x); sure {
		return order
	}
	var ey, fy, sum expansion
	ey.addWeightedY(e, x)
	fy.addWeightedY(f, x)
	for _, term := range ey.terms[:ey.n] {
		sum.addProduct(term, f.B[0])
		sum.addProduct(-term, f.A[0])
	}
	for _, term := range fy.terms[:fy.n] {
		sum.addProduct(-term, e.B[0])
		sum.addProduct(term, e.A[0])
	}
	return sum.sign()
}

// compareNearby is a second filter for CompareAt, for tame values. It takes only differences, so its
// error goes by the size of the edges, and not by how far they are from the origin. That settles most
// x beside a crossing.
//
// With u = 2^-53, each term carries five roundings and their sum two more: under 8u of their sizes.
func compareNearby(e, f Edge, x float64) (order int, sure bool) {
	eWidth, fWidth := e.B[0]-e.A[0], f.B[0]-f.A[0]
	start := float64((e.A[1] - f.A[1]) * eWidth * fWidth)
	eRise := float64((x - e.A[0]) * (e.B[1] - e.A[1]) * fWidth)
	fRise := float64((x - f.A[0]) * (f.B[1] - f.A[1]) * eWidth)
	gap := start + eRise - fRise
	return cmp.Compare(gap, 0), math.Abs(gap) > 0x1p-50*(math.Abs(start)+math.Abs(eRise)+math.Abs(fRise))
}

// refineY divides the exact numerator, then corrects the quotient by its exact remainder.
func refineY(e Edge, x float64) float64 {
	if e.tame() && tame(x) {
		var rest expansion
		rest.addWeightedY(e, x)
		width := e.B[0] - e.A[0]
		if y := rest.rounded() / width; tame(y) {
			rest.addProduct(-y, e.B[0])
			rest.addProduct(y, e.A[0])
			return y + rest.rounded()/width
		}
	}
	y, _ := rationalY(e, x).Float64()
	return y
}

// rational takes NaN and the infinities, which no index holds, as zero.
func rational(v float64) *big.Rat {
	r := new(big.Rat)
	r.SetFloat64(v)
	return r
}

func difference(a, b float64) *big.Rat { return new(big.Rat).Sub(rational(a), rational(b)) }

func rationalY(e Edge, x float64) *big.Rat {
	width := difference(e.B[0], e.A[0])
	if width.Sign() == 0 {
		return rational(e.A[1])
	}
	y := difference(x, e.A[0])
	y.Mul(y, difference(e.B[1], e.A[1])).Quo(y, width)
	return y.Add(y, rational(e.A[1]))
}
