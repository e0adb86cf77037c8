local function map(f, a) for i = 1, #a do a[i] = f(a[i]) end end
local function fold(f, start, a)
  local result = start
  for i = 1, #a do result = f(result, a[i]) end
  return result
end
local function count(keep, a) return fold(function(n, x) if keep(x) then return n + 1 end return n end, 0, a) end
local a, total = {}, 0
for i = 0, 999 do a[i + 1] = i end
for round = 1, tonumber(arg[1]) do
  map(function(x) return (x * 5 + round) % 1009 end, a)
  total = fold(function(sum, x) return sum + x end, total, a) + count(function(x) return x < 2000 end, a)
end
print(total)
