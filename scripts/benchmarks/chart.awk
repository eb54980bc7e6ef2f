# Draws lines of "workload:system:rate" as an SVG bar chart. A workload's lines are adjacent, and logd's is the first.
{
  title[NR] = $1
  name[NR] = $2
  rate[NR] = $3
  if (!($1 in top)) workloads++
  if ($3 > top[$1]) top[$1] = $3
}
END {
  printf "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"640\" height=\"%d\" font-family=\"sans-serif\" font-size=\"12\">\n", 40 + workloads * 32 + NR * 18
  print "<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>"
  print "<text x=\"16\" y=\"22\" fill=\"#555\">Requests a second, every commit synced. Each workload has its own scale.</text>"
  y = 18
  for (i = 1; i <= NR; i++) {
    first = title[i] != title[i - 1]
    if (first) printf "<text x=\"16\" y=\"%d\" font-weight=\"bold\">%s</text>\n", y += 32, title[i]
    y += 18
    width = 450 * rate[i] / top[title[i]]
    printf "<text x=\"96\" y=\"%d\" text-anchor=\"end\">%s</text>", y + 2, name[i]
    printf "<rect x=\"104\" y=\"%d\" width=\"%d\" height=\"14\" fill=\"%s\"/>", y - 9, width, first ? "#1f6feb" : "#b4bcc6"
    printf "<text x=\"%d\" y=\"%d\">%d</text>\n", 110 + width, y + 2, rate[i]
  }
  print "</svg>"
}
