local function relax(before, after, n)
  for i = 2, n - 1 do
    for j = 2, n - 1 do
      after[i][j] = 0.25 * (before[i - 1][j] + before[i + 1][j] + before[i][j - 1] + before[i][j + 1])
    end
  end
end
local function plate(n)
  local rows = {}
  for i = 1, n do
    rows[i] = {}
    for j = 1, n do rows[i][j] = i == 1 and 100.0 or 1.0 end
  end
  return rows
end
local a, b = plate(100), plate(100)
for _ = 1, tonumber(arg[1]) do relax(a, b, 100); relax(b, a, 100) end
print(string.format("%d", math.floor(1000.0 * a[21][51])))
