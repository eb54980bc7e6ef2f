# Draws lines of "workload:logd:PostgreSQL:etcd:Redis" as an SVG bar chart.
{
  title[NR] = $1
  for (i = 1; i <= 4; i++) {
    rate[NR, i] = $(i + 1)
    if ($(i + 1) > top[NR]) top[NR] = $(i + 1)
  }
}
END {
  split("logd PostgreSQL etcd Redis", name, " ")
  printf "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"640\" height=\"%d\" font-family=\"sans-serif\" font-size=\"12\">\n", 40 + NR * 104
  print "<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>"
  print "<text x=\"16\" y=\"22\" fill=\"#555\">Requests a second, every commit synced. Each workload has its own scale.</text>"
  for (row = 1; row <= NR; row++) {
    y = 50 + (row - 1) * 104
    printf "<text x=\"16\" y=\"%d\" font-weight=\"bold\">%s</text>\n", y, title[row]
    for (i = 1; i <= 4; i++) {
      width = 450 * rate[row, i] / top[row]
      printf "<text x=\"96\" y=\"%d\" text-anchor=\"end\">%s</text>", y + i * 18 + 2, name[i]
      printf "<rect x=\"104\" y=\"%d\" width=\"%d\" height=\"14\" fill=\"%s\"/>", y + i * 18 - 9, width, i == 1 ? "#1f6feb" : "#b4bcc6"
      printf "<text x=\"%d\" y=\"%d\">%d</text>\n", 110 + width, y + i * 18 + 2, rate[row, i]
    }
  }
  print "</svg>"
}
