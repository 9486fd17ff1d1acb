package raster

import (
	"bytes"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"

	"github.com/plumb/plumb"
)

// A Colour is red, green and blue.
type Colour [3]uint8

// palette is pale, so that what the viewer draws over it stands out.
var palette = [8]Colour{
	{196, 219, 190}, {240, 222, 174}, {190, 213, 229}, {236, 201, 186},
	{212, 204, 228}, {221, 227, 178}, {182, 220, 212}, {229, 213, 196},
}

// MostClasses is how many colours a scale has at most.
const MostClasses = 7

// ramp darkens at each step, so that its order shows to any eye and in grey.
var ramp = [MostClasses]Colour{
	{253, 246, 200}, {208, 233, 172}, {148, 210, 168}, {88, 180, 178}, {48, 142, 180}, {40, 100, 162}, {42, 58, 124},
}

// NoValue is the colour of a feature that a scale has no place for.
var NoValue = Colour{216, 216, 216}

// ClassColour returns the colour of one of so many classes, counted from the lowest.
func ClassColour(class, classes int) Colour {
	if classes == 1 {
		return ramp[MostClasses/2]
	}
	return ramp[class*(MostClasses-1)/(classes-1)]
}

var inkColour = [3]float32{62, 78, 92}

const (
	inkOpacity = 0.55
	// overlapShade is how much darker a place gets as ever more features cover it.
	overlapShade = 0.3
	// noise is the area below which a sum is taken for rounding error.
	noise = 1.0 / 256
)

// ColourOf returns a colour that only tells a feature from its neighbours.
func ColourOf(id plumb.ID) Colour {
	n, isInt := id.Int()
	if !isInt {
		n = int64(crc32.ChecksumIEEE([]byte(id.String())))
	}
	return palette[uint64(n)*0x9e3779b97f4a7c15>>61]
}

// Image returns what has been drawn, north up, and clear where there is nothing.
func (c *Canvas) Image() *image.NRGBA {
	picture := image.NewNRGBA(image.Rect(0, 0, c.size, c.size))
	for column := range c.size {
		steps, ink := c.steps[column*(c.size+2):], c.ink[(column+inkBorder)*(c.size+2*inkBorder)+inkBorder:]
		var sum paint
		for row := range c.size {
			for i, step := range steps[row] {
				sum[i] += step
			}
			picture.SetNRGBA(column, c.size-1-row, blend(sum, ink[row]))
		}
	}
	return picture
}

// blend lays ink over the mean colour of a pixel's features.
func blend(sum paint, ink float32) color.NRGBA {
	var fill, shade float32
	if area := sum[3]; area > noise {
		fill, shade = min(area, 1), (1-overlapShade*(1-1/max(area, 1)))/area
	}
	line := inkOpacity * min(ink, 1)
	fill *= 1 - line
	opacity := fill + line
	if opacity == 0 {
		return color.NRGBA{}
	}
	channel := func(i int) uint8 { return uint8(min(max((sum[i]*shade*fill+inkColour[i]*line)/opacity+0.5, 0), 255)) }
	return color.NRGBA{channel(0), channel(1), channel(2), uint8(255*opacity + 0.5)}
}

// PNG returns the Image, encoded.
func (c *Canvas) PNG() ([]byte, error) {
	var out bytes.Buffer
	err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&out, c.Image())
	return out.Bytes(), err
}
