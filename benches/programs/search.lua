local function insert(tree, key)
  if not tree then return {false, key, false} end
  local here = tree[2]
  if key < here then return {insert(tree[1], key), here, tree[3]} end
  if key > here then return {tree[1], here, insert(tree[3], key)} end
  return tree
end
local function holds(tree, key)
  if not tree then return false end
  if key == tree[2] then return true end
  if key < tree[2] then return holds(tree[1], key) end
  return holds(tree[3], key)
end
local seed, found = 1, 0
for _ = 1, tonumber(arg[1]) do
  local tree = false
  for _ = 1, 1000 do seed = seed * 75 % 65537; tree = insert(tree, seed % 4096) end
  for key = 0, 4095 do if holds(tree, key) then found = found + 1 end end
end
print(found)
