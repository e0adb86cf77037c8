local function graph(n)
  local d = {}
  for i = 0, n - 1 do
    local row = {}
    for j = 0, n - 1 do row[j + 1] = i ~= j and 1 + (i * i * 31 + j * j * 17 + i * j) % 997 or 0 end
    d[i + 1] = row
  end
  return d
end
local function shorten(d, n)
  for k = 1, n do
    for i = 1, n do
      for j = 1, n do
        local through = d[i][k] + d[k][j]
        if through < d[i][j] then d[i][j] = through end
      end
    end
  end
end
local n = tonumber(arg[1])
local d, total = graph(n), 0
shorten(d, n)
for i = 1, n do for j = 1, n do total = total + d[i][j] end end
print(total)
