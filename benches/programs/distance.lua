local function min(a, b) if a < b then return a end return b end
local function distance(a, b)
  local table = {}
  for i = 0, #a do
    local row = {}
    for j = 0, #b do row[j] = i end
    table[i] = row
  end
  for j = 0, #b do table[0][j] = j end
  for i = 1, #a do
    for j = 1, #b do
      local cost = a[i] == b[j] and 0 or 1
      table[i][j] = min(min(table[i - 1][j] + 1, table[i][j - 1] + 1), table[i - 1][j - 1] + cost)
    end
  end
  return table[#a][#b]
end
local a, b, total = {}, {}, 0
for round = 1, tonumber(arg[1]) do
  for i = 0, 299 do a[i + 1] = i * round % 7; b[i + 1] = (i * i + round) % 5 end
  total = total + distance(a, b)
end
print(total)
