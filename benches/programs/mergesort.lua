local function merge(a, b)
  if not a then return b elseif not b then return a end
  if a[1] <= b[1] then return {a[1], merge(a[2], b)} end
  return {b[1], merge(a, b[2])}
end
local function split(list, left, right)
  if not list then return left, right end
  return split(list[2], {list[1], right}, left)
end
local function sort(list)
  if not list or not list[2] then return list end
  local left, right = split(list, false, false)
  return merge(sort(left), sort(right))
end
local function scramble(count, seed, list)
  if count == 0 then return list end
  return scramble(count - 1, seed * 75 % 65537, {seed, list})
end
local function fold(step, total, list)
  if not list then return total end
  return fold(step, step(total, list[1]), list[2])
end
local digest = 0
for round = 1, tonumber(arg[1]) do
  digest = fold(function(total, x) return (total * 31 + x) % 1000003 end, digest, sort(scramble(2000, round, false)))
end
print(digest)
