// Package workbook makes small Excel workbooks for tests.
package workbook

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// A Book has the inner XML of a workbook's parts.
type Book struct {
	Properties, Styles, Strings string
	Sheets                      []Sheet
}

// A Sheet has the attributes of its tab, such as name="Stops", and its row elements.
type Sheet struct{ Attributes, Rows string }

// Rows makes row elements of lines whose cells are set off by "|".
func Rows(lines ...string) (rows string) {
	for _, line := range lines {
		rows += "<row>"
		for cell := range strings.SplitSeq(line, "|") {
			if _, err := strconv.ParseFloat(cell, 64); err == nil {
				rows += "<c><v>" + cell + "</v></c>"
			} else {
				rows += `<c t="inlineStr"><is><t>` + cell + "</t></is></c>"
			}
		}
		rows += "</row>"
	}
	return rows
}

// Bytes returns the file.
func (b Book) Bytes() []byte {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	add := func(name, root, inner string) {
		part, _ := archive.CreateHeader(&zip.FileHeader{Name: name}) // a buffer never fails
		io.WriteString(part, "<"+root+">"+inner+"</"+root+">")
	}
	relation := func(id, kind, target string) string {
		return fmt.Sprintf(`<Relationship Id=%q Type="relationships/%s" Target=%q/>`, id, kind, target)
	}
	relations, tabs := relation("a", "styles", "styles.xml")+relation("b", "sharedStrings", "/xl/strings.xml"), ""
	for i, sheet := range b.Sheets {
		id := fmt.Sprint("sheet", i)
		relations += relation(id, "worksheet", id+".xml")
		tabs += fmt.Sprintf("<sheet %s r:id=%q/>", sheet.Attributes, id)
		add("xl/"+id+".xml", "worksheet", "<sheetData>"+sheet.Rows+"</sheetData>")
	}
	add("_rels/.rels", "Relationships", relation("a", "officeDocument", "xl/workbook.xml"))
	add("xl/_rels/workbook.xml.rels", "Relationships", relations)
	add("xl/workbook.xml", "workbook", b.Properties+"<sheets>"+tabs+"</sheets>")
	add("xl/styles.xml", "styleSheet", b.Styles)
	add("xl/strings.xml", "sst", b.Strings)
	archive.Close()
	return file.Bytes()
}
